package mounttest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// mountAt mounts something at a new directory, until unmount is called or the test ends.
func mountAt(t *testing.T, args ...string) (dir string, unmount func()) {
	t.Helper()
	if os.Getuid() != 0 {
		t.Skip("only root may mount disks")
	}
	dir = t.TempDir()
	if out, err := exec.Command(testenv.Tool(t, "mount"), append(args, dir)...).CombinedOutput(); err != nil {
		testenv.Missing(t, "cannot mount: "+string(out))
	}
	unmount = func() { _ = syscall.Unmount(dir, syscall.MNT_DETACH) }
	t.Cleanup(unmount)
	return dir, unmount
}

// overlayOn mounts an overlay whose writes go to disk/upper.
func overlayOn(t *testing.T, disk string) (dir string, unmount func()) {
	t.Helper()
	for _, name := range []string{"lower", "upper", "work"} {
		must(t, os.MkdirAll(filepath.Join(disk, name), 0o700))
	}
	return mountAt(t, "-t", "overlay", "-o", fmt.Sprintf("lowerdir=%[1]s/lower,upperdir=%[1]s/upper,workdir=%[1]s/work", disk), "overlay")
}

// A thin disk accepts writes, and fails them later when its pool is full.
func TestThinDiskFillsUp(t *testing.T) {
	for _, layered := range []bool{false, true} {
		t.Run(fmt.Sprint("overlay=", layered), func(t *testing.T) {
			t.Parallel()
			pool, _ := mountAt(t, "-t", "tmpfs", "-o", "size=33M", "pool")
			image := filepath.Join(pool, "image")
			succeed(t, "truncate", "-s", "32M", image)
			succeed(t, testenv.Tool(t, "mkfs.ext4"), "-q", "-b", "4096", "-E", "lazy_itable_init=0", image)
			succeed(t, "fallocate", "-l", "32M", image) // so that metadata can always be written
			disk, unmountDisk := mountAt(t, "-o", "loop", image)
			top, stored, unmountTop := disk, "tree", func() {}
			if layered {
				top, unmountTop = overlayOn(t, disk)
				stored = "upper/tree"
			}
			tree, inputs, random := filepath.Join(top, "tree"), files{}, rand.NewChaCha8([32]byte{})
			for i := range 40 {
				data := make([]byte, 64<<10)
				_, _ = random.Read(data)
				inputs[fmt.Sprint(i)] = string(data)
			}
			must(t, os.Mkdir(tree, 0o700))
			inputs.write(t, tree)
			succeed(t, "sync", "-f", disk)
			succeed(t, testenv.Tool(t, "fstrim"), disk)
			// No room at all is left: the loop driver hides a write that fits only in part.
			filler := filepath.Join(pool, "filler")
			if err := os.WriteFile(filler, make([]byte, 33<<20), 0o600); err == nil {
				t.Fatal("the pool is not full")
			}

			status, printed := run(t, "pgzip", "-r", tree)

			must(t, os.Remove(filler))
			unmountTop()
			unmountDisk()
			disk, _ = mountAt(t, "-o", "loop", image) // now reads come from the disk
			after := readFiles(t, filepath.Join(disk, stored))
			for name, content := range inputs {
				if after[name] != content && after[name+".gz"] != content {
					t.Errorf("%s is lost", name)
				}
			}
			if status != 1 {
				t.Errorf("status %d, %q", status, printed)
			}
		})
	}
}

func TestDropBehindOnAnOverlay(t *testing.T) {
	t.Parallel()
	const size, allowed = 24 << 20, 2 << 20
	disk := filepath.Dir(testenv.ColdFile(t, []byte("the disk has a page cache")).Name())
	var stat syscall.Statfs_t
	must(t, syscall.Statfs(disk, &stat))
	dir := disk
	if stat.Type != unix.OVERLAYFS_SUPER_MAGIC { // one overlay cannot carry another
		dir, _ = overlayOn(t, disk)
	}
	input := filepath.Join(dir, "f")
	cached := func(name string) int64 {
		f, err := os.Open(name)
		must(t, err)
		defer func() { _ = f.Close() }()
		n, known := hints.Resident(f, 0, 0)
		if !known {
			t.Fatalf("the residency of %s is unknown", name)
		}
		return n
	}
	must(t, os.WriteFile(input, make([]byte, size), 0o600))
	if n := cached(input); n < size-allowed {
		t.Fatalf("only %d bytes of a new file count as cached", n)
	}
	f, err := os.Open(input)
	must(t, err)
	defer func() { _ = f.Close() }()
	must(t, hints.WriteBack(f, 0, 0))
	must(t, hints.DontNeed(f, 0, 0))
	if n := cached(input); n > allowed {
		t.Fatalf("%d bytes are cached after WriteBack and DontNeed", n)
	}

	succeed(t, "pgzip", "-0k", "--drop-behind", input)
	for _, name := range []string{input, input + ".gz"} {
		if n := cached(name); n > allowed {
			t.Errorf("%d bytes of %s are cached", n, name)
		}
	}
}
