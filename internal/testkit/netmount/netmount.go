// Package netmount shows a folder through a real network file system, with
// the client, the server and a slow link between them all on this machine:
//
//	sshfs        <-> relay <-> sftp-server
//	rclone mount <-> relay <-> rclone serve webdav, or an HTTP server in this process
//
// The relay runs in this process. It delays the bytes and counts the requests.
// Start no program with its working directory inside a mount: Go cannot stop a
// thread that is starting one, so a garbage collection would wait for the relay,
// and the relay for the collection.
//
// Other users of the machine cannot reach the folder. SFTP goes over socket
// pairs, and the HTTP servers answer only below a random path.
package netmount

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A Kind is a client, a protocol and the usual link for them.
type Kind string

const (
	SSHFS  Kind = "sshfs"  // answers reads in any order
	WebDAV Kind = "webdav" // keeps one stream for each open file
	Capped Kind = "capped" // the same, with a rate for each stream, like an object store; never writable
)

// Kinds lists all kinds.
var Kinds = []Kind{SSHFS, WebDAV, Capped}

// Options describe a mount. Begin with [Kind.Options].
type Options struct {
	Kind        Kind
	RoundTrip   time.Duration
	Rate        float64  // bytes a second, for each connection and direction; 0 is no limit
	RcloneFlags []string // for rclone mount, such as "--vfs-cache-mode=full"
	Writable    bool
	Mountpoint  string // an empty folder; "" makes a temporary one
}

// Options returns the usual settings of the kind.
func (k Kind) Options() Options {
	switch k {
	case SSHFS:
		return Options{Kind: k, RoundTrip: 10 * time.Millisecond}
	case Capped:
		return Options{Kind: k, RoundTrip: 20 * time.Millisecond, Rate: 40e6}
	}
	return Options{Kind: k, RoundTrip: 20 * time.Millisecond}
}

// String gives the kind and every setting that affects its speed.
func (o Options) String() string {
	client := map[Kind]string{SSHFS: "SFTP", WebDAV: "rclone over WebDAV", Capped: "rclone over HTTP"}[o.Kind]
	parts := []string{client, fmt.Sprintf("%v round trip", o.RoundTrip)}
	if o.Rate > 0 {
		parts = append(parts, fmt.Sprintf("%.4g MB/s for each connection", o.Rate/1e6))
	}
	if o.Kind != SSHFS && len(o.RcloneFlags) > 0 {
		parts = append(parts, strings.Join(o.RcloneFlags, " "))
	}
	return fmt.Sprintf("%s (%s)", o.Kind, strings.Join(parts, ", "))
}

// Available returns nil if this machine has all that the kind needs, and
// otherwise says what is missing.
func (k Kind) Available() error {
	if !slices.Contains(Kinds, k) {
		return fmt.Errorf("%q is no kind of network mount", k)
	}
	if err := checkFUSE(); err != nil {
		return err
	}
	client := "rclone"
	if k == SSHFS {
		client = "sshfs"
		if sftpServer() == "" {
			return errors.New("sftp-server is not installed (on Debian, it is in openssh-sftp-server)")
		}
	}
	for _, program := range []string{client, "fusermount3"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("%s is not installed", program)
		}
	}
	return nil
}

// A Mount is a folder seen through the network. Only Counts is safe for concurrent use.
type Mount struct {
	Dir string // where the folder appears

	opts    Options
	source  string
	scratch string // holds rclone's caches, and never the mount point
	counter counter

	server, client *process
	watchdog       *process
	url            string // at which an HTTP server is reached through the relay
	relay          *relay
}

// Start mounts the folder source. Fill the folder first: both ends remember its
// listing for a while. The caller must call Close. If this process is killed
// instead, the folder is still unmounted.
func Start(source string, opts Options) (_ *Mount, err error) {
	m := &Mount{Dir: opts.Mountpoint, opts: opts}
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot mount %s: %w", opts.Kind, errors.Join(err, m.Close()))
		}
	}()
	if err := opts.Kind.Available(); err != nil {
		return nil, err
	}
	if opts.Writable && opts.Kind == Capped {
		return nil, errors.New("rclone cannot write over plain HTTP")
	}
	if m.source, err = filepath.Abs(source); err != nil {
		return nil, err
	}
	if _, err := os.ReadDir(source); err != nil {
		return nil, err
	}
	if m.scratch, err = os.MkdirTemp("", "netmount-cache-"); err != nil {
		return nil, err
	}
	if m.Dir == "" {
		if m.Dir, err = os.MkdirTemp("", "netmount-"); err != nil {
			return nil, err
		}
	}
	if err := m.startWatchdog(); err != nil {
		return nil, err
	}
	m.relay = newRelay(link{opts.RoundTrip, opts.Rate}, &m.counter)
	if opts.Kind != SSHFS {
		if err := m.serve(); err != nil {
			return nil, err
		}
	}
	return m, m.mount()
}

// Counts returns what has crossed the link since Start.
func (m *Mount) Counts() Counts { return m.counter.counts() }

// Remount replaces the client with a new one at the same Dir, so that nothing
// is cached on this side of the link: no page, name, buffer or connection.
func (m *Mount) Remount() error {
	err := m.unmount()
	if err == nil {
		err = m.mount()
	}
	if err != nil {
		return fmt.Errorf("cannot mount %s again: %w", m.opts.Kind, err)
	}
	return nil
}

// Close unmounts, even if files are open, and ends all that Start began.
// Uploads that rclone's cache has put off are lost.
func (m *Mount) Close() error {
	err := m.unmount()
	m.watchdog.stop()
	m.server.stop()
	if m.relay != nil {
		m.relay.close()
	}
	if m.opts.Mountpoint == "" && m.Dir != "" {
		err = cmp.Or(err, os.Remove(m.Dir))
	}
	return errors.Join(err, os.RemoveAll(m.scratch))
}

func (m *Mount) mount() error {
	start := m.startRclone
	if m.opts.Kind == SSHFS {
		start = m.startSSHFS
	}
	if err := start(); err != nil {
		return err
	}
	return m.client.await(func() bool { return isMountpoint(m.Dir) })
}

func (m *Mount) unmount() (err error) {
	if m.client == nil {
		return nil
	}
	// A lazy unmount also works while files are open, and after the client has died.
	said, failure := exec.Command("fusermount3", "-uz", m.Dir).CombinedOutput()
	m.client.stop()
	m.client = nil
	if m.opts.Kind == SSHFS {
		m.server.stop() // it serves one session
	}
	if failure != nil && isMountpoint(m.Dir) {
		err = fmt.Errorf("cannot unmount %s: %s", m.Dir, cmp.Or(strings.TrimSpace(string(said)), failure.Error()))
	}
	return errors.Join(err, os.RemoveAll(m.cacheDir()))
}
