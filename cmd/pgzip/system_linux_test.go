package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// script runs bash in dir, and returns all that it prints.
func script(t *testing.T, dir, text string, wrapper ...string) string {
	t.Helper()
	out, err := command(dir, append(wrapper, testenv.Tool(t, "bash"), "-c", text)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

// procField returns a number from one of a process's files under /proc.
func procField(cmd *exec.Cmd, file, field string) int {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", cmd.Process.Pid, file))
	match := regexp.MustCompile(field + `:\s+(\d+)`).FindSubmatch(text)
	if match == nil {
		return 0
	}
	n, _ := strconv.Atoi(string(match[1]))
	return n
}

// startOnHugeFile starts to replace f, which is sparse and too long to finish,
// and returns once some output is written. An older f.gz exists.
func startOnHugeFile(t *testing.T, envFlag string) (cmd *exec.Cmd, dir string) {
	dir = t.TempDir()
	script(t, dir, "head -c 64k /dev/urandom >f; truncate -s 500G f; echo older >f.gz")
	cmd = command(dir, "env", envFlag, "pgzip", "-1fb32", "-p2", "f")
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // should the test itself be killed
	must(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	testenv.Eventually(t, "output is written", func() bool { return procField(cmd, "io", "wchar") > 1000 })
	return cmd, dir
}

func wantDeath(t *testing.T, cmd *exec.Cmd, sig syscall.Signal) {
	t.Helper()
	must(t, cmd.Process.Signal(sig))
	_ = cmd.Wait()
	if cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != sig {
		t.Errorf("ended with %v", cmd.ProcessState)
	}
}

func TestSignalLeavesEverythingAsItWas(t *testing.T) {
	t.Parallel()
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGKILL} {
		t.Run(sig.String(), func(t *testing.T) {
			cmd, dir := startOnHugeFile(t, "--default-signal")
			wantDeath(t, cmd, sig)
			list := "ls -A"
			if sig == syscall.SIGKILL {
				list = "ls" // a hidden file stays where there are no unnamed ones
			}
			wantText(t, script(t, dir, list+"; cat f.gz; stat -c %s f"), "f\nf.gz\nolder\n536870912000\n")
		})
	}
}

func TestIgnoredHangUpStaysIgnored(t *testing.T) {
	t.Parallel()
	cmd, _ := startOnHugeFile(t, "--ignore-signal=HUP")
	must(t, cmd.Process.Signal(syscall.SIGHUP))
	written := procField(cmd, "io", "wchar")
	testenv.Eventually(t, "more is written", func() bool { return procField(cmd, "io", "wchar") > written })
	wantDeath(t, cmd, syscall.SIGTERM)
}

func TestInputThatChangesStays(t *testing.T) {
	t.Parallel()
	cmd, dir := startOnHugeFile(t, "--default-signal")
	must(t, os.Truncate(filepath.Join(dir, "f"), 10))
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != statusWarning {
		t.Errorf("ended with %v", cmd.ProcessState)
	}
	wantText(t, script(t, dir, "ls -A; pgzip -t f.gz"), "f\nf.gz\n")

	// With -c, a full pipe holds the command while its input grows.
	wantText(t, script(t, dir, `head -c 20M /dev/urandom >g
		pgzip -0c -p1 g | (head -c 1; echo more >>g; cat) >/dev/null; echo ${PIPESTATUS[0]}`),
		"pgzip: g: file changed while it was read\n2\n")
}

func TestFullFileSystem(t *testing.T) {
	t.Parallel()
	dir, unshare := t.TempDir(), testenv.Tool(t, "unshare")
	// The mount lives and dies with a namespace of its own.
	if out, err := command(dir, unshare, "-rm", "mount", "-t", "tmpfs", "none", dir).CombinedOutput(); err != nil {
		testenv.Missing(t, "cannot mount a small file system: "+string(out))
	}
	wantText(t, script(t, dir, `mount -t tmpfs -o size=1m none "$PWD" && cd "$PWD" || exit
		head -c 700k /dev/urandom >f; sum=$(cksum f); echo older >f.gz
		pgzip -f f; echo $?; ls -A; cat f.gz; test "$sum" = "$(cksum f)" || exit
		head -c 2M /dev/zero | pgzip >z.gz; pgzip -d z.gz; echo $?; ls -A`, unshare, "-rm"),
		"pgzip: f.gz: No space left on device\n1\nf\nf.gz\nolder\n"+
			"pgzip: z: No space left on device\n1\nf\nf.gz\nz.gz\n")
}

func TestReadError(t *testing.T) {
	t.Parallel()
	// Nothing is mapped at the start of a process's memory.
	wantText(t, script(t, t.TempDir(), "ln -s /proc/self/mem f; pgzip -f f; echo $?; ls -A"), "pgzip: f: Input/output error\n1\nf\n")
}

func TestPermissions(t *testing.T) {
	t.Parallel()
	const nobody = 65534
	dir, err := os.MkdirTemp("", "permissions") // others cannot enter t.TempDir
	must(t, err)
	defer func() { must(t, os.RemoveAll(dir)) }()
	script(t, dir, `chmod 777 .; cp "$(command -v pgzip)" .; chmod 755 pgzip`)
	var user []string
	if os.Getuid() == 0 {
		user = []string{testenv.Tool(t, "setpriv"), fmt.Sprint("--reuid=", nobody), fmt.Sprint("--regid=", nobody), "--clear-groups"}
	}
	wantText(t, script(t, dir, `mkdir locked dropbox hidden; echo data | tee secret readonly locked/f dropbox/f >hidden/f
		chmod 0 secret hidden; chmod 444 readonly; chmod 555 locked; chmod 333 dropbox
		for f in secret readonly locked/f dropbox/f hidden; do ./pgzip -r $f; echo $?; done
		chmod 755 locked dropbox hidden; stat -c "%n %a" secret* readonly*; echo */*`, user...),
		"pgzip: secret: Permission denied\n1\n0\npgzip: locked/f.gz: Permission denied\n1\n0\npgzip: hidden: Permission denied\n1\n"+
			"secret 0\nreadonly.gz 444\ndropbox/f.gz hidden/f locked/f\n")
	if user == nil {
		return
	}
	// Another's file in a sticky directory can be compressed, but not removed.
	script(t, dir, "mkdir -m 1777 sticky; echo data >sticky/f; chmod 644 sticky/f")
	wantText(t, script(t, dir, `./pgzip sticky/f; echo $?; stat -c "%n %u" sticky/*`, user...),
		"pgzip: sticky/f: Operation not permitted\n2\nsticky/f 0\nsticky/f.gz 65534\n")
	wantText(t, script(t, dir, "./pgzip -d readonly.gz; stat -c %u:%g readonly"), "65534:65534\n")
}

func TestMemoryIsBoundedForASlowReader(t *testing.T) {
	t.Parallel()
	const plainMiB, boundMiB = 1024, 256 // far above the target, for the race detector's sake
	cmd := command("", "pgzip", "-d", "-p2")
	cmd.Stdin = bytes.NewReader(zeros(t, plainMiB))
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = io.CopyN(io.Discard, stdout, (plainMiB-8)<<20) // in small reads, far slower than decoding
	must(t, err)
	if peak := procField(cmd, "status", "VmHWM") >> 10; peak == 0 || peak > boundMiB {
		t.Errorf("peak memory is %d MiB", peak)
	}
	_, err = io.Copy(io.Discard, stdout)
	must(t, err)
	must(t, cmd.Wait())
}

func TestDropBehindCoversInputAndOutput(t *testing.T) {
	t.Parallel()
	input := testenv.ColdFile(t, make([]byte, 24<<20))
	filter(t, nil, "pgzip", "-0k", "--drop-behind", input.Name())
	output, err := os.Open(input.Name() + ".gz")
	must(t, err)
	defer func() { _ = output.Close() }()
	for _, f := range []*os.File{input, output} {
		if cached, known := hints.Resident(f, 0, 0); !known || cached > 8<<20 {
			t.Errorf("%d bytes of %s are cached (known: %v)", cached, f.Name(), known)
		}
	}
}

// openTerminal returns both ends of a new pseudo-terminal.
func openTerminal(t *testing.T) (keyboard, terminal *os.File) {
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		testenv.Missing(t, err.Error())
	}
	must(t, unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	must(t, err)
	terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	t.Cleanup(func() { _, _ = keyboard.Close(), terminal.Close() })
	return keyboard, terminal
}

func TestTerminal(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	keyboard, terminal := openTerminal(t)
	script(t, dir, "echo new | tee a b >c; echo older | tee a.gz >b.gz")
	run := func(status int, args ...string) string {
		var stderr strings.Builder
		cmd := command(dir, slices.Concat([]string{"env", "--default-signal", "pgzip"}, args)...)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, &stderr
		if _ = cmd.Run(); cmd.ProcessState.ExitCode() != status {
			t.Errorf("%v ended with %v", args, cmd.ProcessState)
		}
		return stderr.String()
	}
	const hint = "\nFor help, type: pgzip -h\n"
	wantText(t, run(statusError, "-", "c"), "pgzip: compressed data not written to a terminal. Use -f to force compression."+hint)
	wantText(t, run(statusError, "-d"), "pgzip: compressed data not read from a terminal. Use -f to force decompression."+hint)

	fmt.Fprint(keyboard, "no\nyes\n")
	const question = " already exists; do you wish to overwrite (y or n)? "
	wantText(t, run(statusWarning, "a", "b"), "pgzip: a.gz"+question+"\tnot overwritten\npgzip: b.gz"+question)
	wantText(t, script(t, dir, "ls; cat a.gz; pgzip -dc b.gz"), "a\na.gz\nb.gz\nc\nolder\nnew\n")
}
