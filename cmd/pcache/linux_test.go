//go:build linux && !(386 || arm || mips || mipsle)

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/internal/testkit/transcript"
)

const nobody = 65534

func TestMount(t *testing.T) {
	testenv.FUSE(t)
	testenv.Tool(t, "fusermount3")
	linuxSuite("testdata/mount/*.txtar").Run(t)
}

func TestPageCache(t *testing.T) {
	testenv.ColdFile(t, []byte("can files be evicted here?"))
	linuxSuite("testdata/pagecache/*.txtar").Run(t)
}

type testKey struct{}

func linuxSuite(glob string) transcript.Suite {
	return transcript.Suite{
		Glob: glob,
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}] = env.T()
			return nil
		},
		Condition: func(cond string) (bool, error) {
			if cond != "fuse-for-all" {
				return false, fmt.Errorf("unknown condition %q", cond)
			}
			device, err := os.Stat("/dev/fuse")
			return err == nil && device.Mode()&0o006 == 0o006, err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"mounted": mounted, "signal": sendSignal, "guest": prepareGuest, "deny-guest": denyGuest,
			"inodes": checkInodes, "tool": needTools, "skip-unless": skipUnless,
		},
	}
}

func testOf(ts *testscript.TestScript) testing.TB { return ts.Value(testKey{}).(testing.TB) }

// mounted DIR waits for a mount, and sees that it goes whatever happens.
// With "!", it checks that there is none.
func mounted(ts *testscript.TestScript, neg bool, args []string) {
	dir := ts.MkAbs(args[0])
	present := func() bool { return strings.Contains(ts.ReadFile("/proc/self/mounts"), " "+dir+" ") }
	if !neg {
		ts.Defer(func() { _ = exec.Command("fusermount3", "-uz", dir).Run() })
		testenv.Eventually(testOf(ts), dir+" is mounted", present)
	} else if present() {
		ts.Fatalf("%s is still mounted", dir)
	}
}

// tool NAME... ends the test unless the programs are installed.
func needTools(ts *testscript.TestScript, _ bool, names []string) {
	for _, name := range names {
		testenv.Tool(testOf(ts), name)
	}
}

// skip-unless REASON COMMAND... skips the test if the system refuses the command.
func skipUnless(ts *testscript.TestScript, _ bool, args []string) {
	if ts.Exec(args[1], args[2:]...) != nil {
		testOf(ts).Skip(args[0])
	}
}

// inodes DIR... checks that each listing states the inode numbers that lstat does.
// Tools such as ls ask lstat for both.
func checkInodes(ts *testscript.TestScript, _ bool, dirs []string) {
	for _, name := range dirs {
		dir, err := os.Open(ts.MkAbs(name))
		ts.Check(err)
		entries, err := rawEntries(dir)
		ts.Check(errors.Join(err, dir.Close()))
		if len(entries) <= len([]string{".", ".."}) {
			ts.Fatalf("%s lists only %v", name, entries)
		}
		for entry, listed := range entries {
			var st unix.Stat_t
			ts.Check(unix.Lstat(dir.Name()+"/"+entry, &st))
			if aboveMount := entry == ".." && !strings.Contains(name, "/"); st.Ino != listed && !aboveMount {
				ts.Fatalf("%s/%s is listed with inode %d, and has %d", name, entry, listed, st.Ino)
			}
		}
	}
}

func rawEntries(dir *os.File) (map[string]uint64, error) {
	inodes, buffer := map[string]uint64{}, make([]byte, 1<<16)
	for {
		n, err := unix.Getdents(int(dir.Fd()), buffer)
		if n <= 0 && !errors.Is(err, unix.EINTR) {
			return inodes, err
		}
		for at := 0; at < n; {
			e := (*unix.Dirent)(unsafe.Pointer(&buffer[at]))
			inodes[unix.ByteSliceToString(buffer[at+int(unsafe.Offsetof(e.Name)):])] = e.Ino
			at += int(e.Reclen)
		}
	}
}

// signal NAME signals the first background command.
func sendSignal(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.BackgroundCmds()[0].Process.Signal(unix.SignalNum("SIG" + args[0])))
}

// guest writes ./as-guest, which runs a command as a user without rights, and
// lets that user reach the work directory and a copy of pcache in it.
func prepareGuest(ts *testscript.TestScript, _ bool, _ []string) {
	if os.Getuid() != 0 {
		testOf(ts).Skip("only root can act as another user")
	}
	setpriv := testenv.Tool(testOf(ts), "setpriv")
	for dir := ts.Getenv("WORK"); strings.Contains(dir, "go-test-script"); dir = filepath.Dir(dir) {
		ts.Check(os.Chmod(dir, 0o755))
	}
	script := "#!/bin/sh\nexec " + setpriv + " --reuid 65534 --regid 65534 --clear-groups \"$@\"\n"
	ts.Check(os.WriteFile(ts.MkAbs("as-guest.txt"), []byte(script), 0o600))
	// A file that this process has had open for writing may be too busy to run.
	ts.Check(ts.Exec("sh", "-c", `install as-guest.txt as-guest && install "$(command -v pcache)" . && chmod -R a+rX .`))
	if ts.Exec("./as-guest", "test", "-x", ts.MkAbs("pcache")) != nil {
		testenv.Missing(testOf(ts), "the temporary directory is closed to other users")
	}
}

// deny-guest FILE gives a file an ACL that lets everyone read it but the guest.
func denyGuest(ts *testscript.TestScript, _ bool, args []string) {
	const version, owner, user, group, mask, other, read, noID = 2, 1, 2, 4, 16, 32, 4 << 16, 1<<32 - 1
	acl, err := binary.Append(nil, binary.LittleEndian, []uint32{
		version, owner | read, noID, user, nobody, group | read, noID, mask | read, noID, other | read, noID,
	})
	ts.Check(err)
	if err := syscall.Setxattr(ts.MkAbs(args[0]), "system.posix_acl_access", acl, 0); err != nil {
		testenv.Missing(testOf(ts), "the temporary directory has no ACLs: "+err.Error())
	}
}
