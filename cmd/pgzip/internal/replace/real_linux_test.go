package replace

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

const (
	victimVariable    = "REPLACE_TEST_VICTIM"
	finalNameVariable = "REPLACE_TEST_FINAL_NAME"
)

func TestMain(m *testing.M) {
	if name := os.Getenv(victimVariable); name != "" {
		awaitSignal(name)
	}
	m.Run()
}

// awaitSignal is a child process that stops with half an output under a
// name, which only a signal handler can remove.
func awaitSignal(name string) {
	r := New(Options{})
	withoutUnnamed(&r.sys)
	r.sys.identify = func(string, uint64) traits { return traits{lacksRename: os.Getenv(finalNameVariable) != ""} }
	stop := r.HandleSignals()
	info, err := os.Stat(name)
	if err == nil {
		_, err = prepare(r, Input{name, info}, true, "half")
	}
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
	stop()
	os.Exit(0)
}

func TestSignalRemovesTemporaryFilesAndIsRaisedAgain(t *testing.T) {
	for _, sig := range fatalSignals {
		t.Run(sig.String(), func(t *testing.T) {
			dir := t.TempDir()
			writeInput(t, filepath.Join(dir, "f.gz"), "older")
			interrupt(t, dir, sig, 3)
			wantFiles(t, dir, files{"f": "old", "f.gz": "older"})
		})
	}
}

func TestSignalRemovesAnOutputUnderItsFinalName(t *testing.T) {
	t.Setenv(finalNameVariable, "1")
	dir := t.TempDir()
	interrupt(t, dir, syscall.SIGTERM, 2)
	wantFiles(t, dir, files{"f": "old"})
}

// interrupt sends a signal to a child that replaces f, once dir has so many entries.
func interrupt(t *testing.T, dir string, sig os.Signal, entries int) {
	// The test may have inherited ignored signals, from nohup or a shell's "&".
	child := exec.Command("sh", "-c", `ulimit -c 0; exec env --default-signal "$0"`, os.Args[0])
	child.Env = append(os.Environ(), victimVariable+"="+writeInput(t, filepath.Join(dir, "f"), "old").Name)
	_, err := child.StdinPipe()
	must(t, err)
	stdout, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "<nil>\n" || len(contents(t, dir)) != entries {
		t.Errorf("child says %q and has made %q", line, contents(t, dir))
	}
	must(t, child.Process.Signal(sig))
	_ = child.Wait()
	if status := child.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != sig {
		t.Errorf("child ended with %v", child.ProcessState)
	}
}

func TestWhichSyncfsIsTrusted(t *testing.T) {
	for _, test := range []struct {
		magic   uint32
		kernel  version
		trusted bool
	}{
		{unix.EXT4_SUPER_MAGIC, version{5, 8}, true},
		{unix.EXT4_SUPER_MAGIC, version{6, 1}, true},
		{unix.EXT4_SUPER_MAGIC, version{5, 7}, false},
		{unix.XFS_SUPER_MAGIC, version{4, 18}, false},
		{unix.XFS_SUPER_MAGIC, version{}, false},
		{unix.BTRFS_SUPER_MAGIC, version{5, 15}, false},
		{unix.OVERLAYFS_SUPER_MAGIC, version{6, 18}, false},
		{unix.FUSE_SUPER_MAGIC, version{6, 18}, false},
		{unix.NFS_SUPER_MAGIC, version{6, 18}, false},
	} {
		if _, trusted := judgeSyncfs(test.magic, test.kernel); trusted != test.trusted {
			t.Errorf("%#x on %v: trusted is %v", test.magic, test.kernel, trusted)
		}
	}
	if !kernelVersion().atLeast(3, 2) {
		t.Errorf("the kernel's version reads as %v", kernelVersion())
	}
}
