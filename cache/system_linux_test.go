package cache

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/headstart/headstart/hints"
)

func TestRootedAtTheTop(t *testing.T) {
	dir := t.TempDir()
	const name = "not UTF-8: \xff"
	writeFile(t, dir, name, []byte("hello"))
	c := newFS(t, "/", Options{BlockSize: block, PriorityDirs: []string{dir}})
	wantContents(t, c, filepath.Join(dir, name)[1:], []byte("hello"))
	wantPools(t, c, 1, 0)

	info, err := c.Stat(dir[1:])
	check(t, err)
	if _, ok := info.Sys().(*syscall.Stat_t); !ok {
		t.Errorf("Sys is %T", info.Sys())
	}

	// The first states too small a size, the second too large a one.
	for _, name := range []string{"proc/self/cmdline", "sys/devices/system/cpu/possible"} {
		if want, err := os.ReadFile("/" + name); err == nil {
			wantContents(t, c, name, want)
			wantContents(t, c, name, want)
		}
	}

	r, w, err := os.Pipe()
	check(t, err)
	pipe, err := c.Open(fmt.Sprint("proc/self/fd/", r.Fd()))
	check(t, err)
	_, err = w.WriteString("piped")
	check(t, errors.Join(err, w.Close(), r.Close()))
	if got, err := io.ReadAll(pipe); string(got) != "piped" {
		t.Errorf("read %q, %v", got, err)
	}
	check(t, pipe.Close())
	wantPools(t, c, 1, 0)
}

// leaveRoot makes the test's goroutine use files as an ordinary user, since root
// may read anything.
func leaveRoot(t *testing.T) {
	t.Helper()
	if os.Geteuid() != 0 {
		return
	}
	const nobody = 65534
	runtime.LockOSThread() // the file system user belongs to the thread
	t.Cleanup(func() {
		check(t, syscall.Setfsuid(0))
		runtime.UnlockOSThread()
	})
	check(t, syscall.Setfsuid(nobody))
}

func TestWithdrawnPermissionIsSeen(t *testing.T) {
	leaveRoot(t)
	c, _ := oneFile(t, 8, []byte("x"))
	wantContents(t, c, "f", []byte("x"))
	check(t, os.Chmod(filepath.Join(c.source.dir, "f"), 0))
	_, err := c.Open("f")
	wantErrors(t, fs.ErrPermission, err)
}

// A directory that may be read but not searched refuses any stat of its entries.
func TestListingStatsNoEntry(t *testing.T) {
	leaveRoot(t)
	root := t.TempDir()
	writeFile(t, root, "d/f", nil)
	dir := filepath.Join(root, "d")
	check(t, os.Chmod(dir, 0o400))
	t.Cleanup(func() { _ = os.Chmod(dir, 0o700) })
	if _, err := os.ReadDir(dir); err != nil {
		t.Skip("this file system's listings have no types")
	}
	if entries, err := newFS(t, root, Options{}).ReadDir("d"); err != nil || len(entries) != 1 {
		t.Errorf("listed %v, %v", entries, err)
	}
}

func TestNoDescriptorIsLeft(t *testing.T) {
	root := t.TempDir()
	writeFile(t, root, "d/f", []byte("old"))
	writeFile(t, root, "empty", nil)
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // the collector closes lost files
	c := newFS(t, root, Options{})
	check(t, fstest.TestFS(c, "d/f", "empty"))
	writeFile(t, root, "d/f", []byte("fresh"))
	wantContents(t, c, "d/f", []byte("fresh"))
	check(t, c.Close())

	descriptors, err := filepath.Glob("/proc/self/fd/*")
	check(t, err)
	for _, fd := range descriptors {
		if target, _ := os.Readlink(fd); strings.HasPrefix(target, c.source.dir) {
			t.Errorf("%s is still open", target)
		}
	}
}

func TestKernelKeepsNoCopy(t *testing.T) {
	const size = 40 << 20
	root := t.TempDir()
	writeFile(t, root, "f", make([]byte, size))
	plain, err := os.Open(filepath.Join(root, "f"))
	check(t, err)
	t.Cleanup(func() { _ = plain.Close() })
	check(t, plain.Sync())
	_ = hints.DontNeed(plain, 0, 0)
	if n, known := hints.Resident(plain, 0, 0); !known || n > 0 {
		t.Skip("this file system's pages cannot be dropped")
	}

	f := openFile(t, newFS(t, root, Options{Size: 1 << 20}), "f")
	_, err = io.CopyN(io.Discard, f, size/2)
	check(t, err)
	if n, _ := hints.Resident(plain, 0, size/2); n > 2*sweepInterval {
		t.Errorf("the kernel holds %d bytes that were already read", n)
	}
	_, err = io.Copy(io.Discard, f)
	check(t, errors.Join(err, f.Close()))
	if n, _ := hints.Resident(plain, 0, 0); n > sweepInterval {
		t.Errorf("the kernel holds %d bytes at the end", n)
	}
}
