//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"errors"
	"fmt"
	"hash/maphash"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

const (
	// attributeLife is how long the kernel may answer stat without asking. It is under
	// the second that tail -f sleeps, so that its first look after the open gets a new answer.
	attributeLife = 900 * time.Millisecond
	// recheckInterval takes its place once the kernel has had to ask again. It bounds
	// the lag of a file that several programs watch.
	recheckInterval = attributeLife / 2
	// lingerTime is how long files that are still open are served after Stop.
	lingerTime = time.Second
	// largestRequest is the most that Linux asks for at once.
	largestRequest = 1 << 20
)

// Server is a running mount.
type Server struct {
	config      Config // with absolute paths, free of links
	owner       uint32
	source      int    // a descriptor of config.Source
	device      uint64 // that holds it
	mounted     uint64 // the device that the mount appears as; 0 if the system will not tell
	seed        maphash.Seed
	prefetchers slots
	helper      string // fusermount, if it is installed
	fuse        *fuse.Server
	done        chan struct{}
}

// Start mounts, and serves in the background.
func Start(config Config) (_ *Server, err error) {
	for _, dir := range []*string{&config.Source, &config.Mountpoint} {
		if *dir, err = resolveDir(*dir); err != nil {
			return nil, err
		}
	}
	if within(config.Source, config.Mountpoint) || within(config.Mountpoint, config.Source) {
		return nil, errors.New("SOURCE and MOUNTPOINT must lie apart, or the mount would read from itself")
	}
	s := &Server{
		config: config, owner: uint32(os.Getuid()), seed: maphash.MakeSeed(),
		prefetchers: newSlots(), helper: findHelper(), done: make(chan struct{}),
	}
	if s.source, err = unix.Open(config.Source, unix.O_PATH|unix.O_CLOEXEC, 0); err != nil {
		return nil, diagnostic.About(config.Source, err)
	}
	if err := s.mount(); err != nil {
		_ = unix.Close(s.source)
		return nil, fmt.Errorf("cannot mount on %s: %w", diagnostic.Quote(config.Mountpoint), err)
	}
	go func() {
		s.fuse.Wait()
		_ = unix.Close(s.source)
		close(s.done)
	}()
	return s, nil
}

func (s *Server) mount() error {
	if err := unix.Access("/dev/fuse", unix.R_OK|unix.W_OK); err != nil {
		return fmt.Errorf("FUSE is unavailable: %w", diagnostic.About("/dev/fuse", err))
	}
	var st syscall.Stat_t
	if err := syscall.Fstat(s.source, &st); err != nil {
		return err
	}
	s.device = identityOf(&st).device
	options := fuse.MountOptions{
		FsName: s.config.Source, Name: subtype, MaxWrite: largestRequest,
		Options:           []string{"ro"},
		DirectMountStrict: s.helper == "",
		DirectMountFlags:  unix.MS_RDONLY | unix.MS_NOSUID | unix.MS_NODEV,
		// Requests in order are what tells a sequential reader; the reading ahead is ours.
		SyncRead:           true,
		DisableReadDirPlus: true, // a listing must not cost a stat for each name
		DisableSplice:      true,
		DisableXAttrs:      !s.config.Shared,
		AllowOther:         s.config.Shared,
		EnableAcl:          s.config.Shared,
		ExtraCapabilities:  fuse.CAP_DIRECT_IO_ALLOW_MMAP,
	}
	if s.config.NoExec {
		options.Options = append(options.Options, "noexec")
		options.DirectMountFlags |= unix.MS_NOEXEC
	}
	if s.config.Shared {
		options.Options = append(options.Options, "default_permissions")
	}
	root := &node{server: s, path: ".", identity: identityOf(&st)}
	var err error
	s.fuse, err = fuse.NewServer(fs.NewNodeFS(root, &fs.Options{
		MountOptions: options, NullPermissions: true,
		EntryTimeout: new(attributeLife), AttrTimeout: new(attributeLife),
		RootStableAttr: &fs.StableAttr{Ino: st.Ino},
	}), s.config.Mountpoint, &options)
	switch {
	case err != nil && s.helper == "":
		return fmt.Errorf("%w; without root, install fusermount3 (the fuse3 package)", err)
	case err != nil:
		return errors.New(strings.TrimSpace(err.Error()))
	}
	s.mounted = deviceAt(s.config.Mountpoint)
	go s.fuse.Serve()
	if err := s.fuse.WaitMount(); err != nil {
		return errors.Join(err, s.detach())
	}
	return nil
}

// Done is closed once the file system has been unmounted, by whomever.
func (s *Server) Done() <-chan struct{} { return s.done }

// Stop unmounts, even if the mount is in use. Files that are open go on working
// until the process ends.
func (s *Server) Stop() error {
	select {
	case <-s.done:
		return nil
	default:
	}
	if err := s.detach(); err != nil {
		return fmt.Errorf("cannot unmount %s: %w", diagnostic.Quote(s.config.Mountpoint), err)
	}
	select {
	case <-s.done:
	case <-time.After(lingerTime):
	}
	return nil
}

// detach unmounts, unless someone has done so already. A mount that is in use outlives
// that, and the mount point may by now hold another, which is not ours to remove.
func (s *Server) detach() error {
	if now := deviceAt(s.config.Mountpoint); now != 0 && s.mounted != 0 && now != s.mounted {
		return nil
	}
	err := unmount(s.config.Mountpoint, true)
	if errors.Is(err, unix.EINVAL) {
		return nil // detached already, and still in use
	}
	return err
}

// deviceAt returns the device that holds dir, or 0 if that is unknown. It asks for
// no attribute, so it sends the file system no request and cannot hang.
func deviceAt(dir string) uint64 {
	var st unix.Statx_t
	if unix.Statx(unix.AT_FDCWD, dir, unix.AT_STATX_DONT_SYNC, 0, &st) != nil {
		return 0
	}
	return unix.Mkdev(st.Dev_major, st.Dev_minor)
}

// Barrier returns a directory above the source of a shared mount that not everyone
// may pass, or "". While there is one, only the owner is admitted: the kernel checks
// the way down from the mount point, and would show the source to those it shuts out.
func (s *Server) Barrier() string {
	if !s.config.Shared {
		return ""
	}
	const searchForAll = 0o111
	for dir := s.config.Source; dir != "/"; {
		dir = filepath.Dir(dir)
		if info, err := os.Stat(dir); err != nil || info.Mode()&searchForAll != searchForAll {
			return dir
		}
		if size, err := unix.Getxattr(dir, accessACL, nil); err == nil && size > 0 {
			return dir
		}
	}
	return ""
}

func findHelper() string {
	for _, name := range []string{"fusermount3", "/bin/fusermount3", "fusermount", "/bin/fusermount"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

func resolveDir(name string) (string, error) {
	// The trailing dot makes anything but a directory an error.
	dir, err := filepath.EvalSymlinks(name + "/.")
	if name == "" {
		err = syscall.ENOENT
	}
	if err == nil && !filepath.IsAbs(dir) {
		var workDir string
		workDir, err = syscall.Getwd() // unlike os.Getwd, free of links
		dir = filepath.Join(workDir, dir)
	}
	if errors.Is(err, syscall.ENOTCONN) {
		return "", fmt.Errorf("%w; clear the dead mount with pcache umount", diagnostic.About(name, err))
	} else if err != nil {
		return "", diagnostic.About(name, err)
	}
	return dir, nil
}

func within(dir, path string) bool {
	rel, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(rel)
}
