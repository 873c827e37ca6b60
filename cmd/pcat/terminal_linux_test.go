package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startOnTerminal runs a shell command in the foreground of a new terminal, and
// returns the terminal's other side.
func startOnTerminal(t *testing.T, script string) (*exec.Cmd, *os.File) {
	t.Parallel()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		testenv.Missing(t, "no pseudo-terminals: "+err.Error())
	}
	check(t, unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(master.Fd()), unix.TIOCGPTN)
	check(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	check(t, err)

	cmd := exec.Command("sh", "-c", script)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "TERM=xterm", "GORACE=atexit_sleep_ms=0")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, terminal
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	check(t, cmd.Start())
	check(t, terminal.Close())
	watchdog := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		_ = master.Close()
	})
	return cmd, master
}

// readUntil returns what the terminal shows up to the first line or redraw that holds text.
func readUntil(t *testing.T, screen *bufio.Reader, text string) (shown string) {
	t.Helper()
	for !strings.Contains(shown, text) {
		more, err := screen.ReadString('\r')
		if shown += more; err != nil && !strings.Contains(shown, text) {
			t.Fatalf("no %q in %q: %v", text, shown, err)
		}
	}
	return shown
}

func TestTerminalIsReadAgainAfterItsEnd(t *testing.T) {
	cmd, keyboard := startOnTerminal(t, "echo file >f; exec pcat - f - >out")
	fmt.Fprint(keyboard, "one\n\x04two\n\x04")
	check(t, cmd.Wait())
	if got, _ := os.ReadFile(filepath.Join(cmd.Dir, "out")); string(got) != "one\nfile\ntwo\n" {
		t.Errorf("got %q", got)
	}
}

func TestBarAppearsByItselfWhenOutputIsAFile(t *testing.T) {
	_, screen := startOnTerminal(t, "head -c 9999 /dev/zero >f; exec pcat --rate-limit 10 f >out")
	readUntil(t, bufio.NewReader(screen), " left")
}

func TestBarNeverAppearsOverAPipe(t *testing.T) {
	_, screen := startOnTerminal(t, "echo twelve bytes >f; pcat --rate-limit 9 f | cat")
	if shown := readUntil(t, bufio.NewReader(screen), "twelve bytes"); shown != "twelve bytes\r" {
		t.Errorf("got %q", shown)
	}
}

func TestStalledOutputTicksWithoutSpinning(t *testing.T) {
	cmd, terminal := startOnTerminal(t, "mkfifo unread; exec pcat --progress /dev/zero 1<>unread")
	cpuTicks := func() (total int) {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", cmd.Process.Pid))
		check(t, err)
		for _, field := range strings.Fields(string(stat))[13:15] { // user and system time
			ticks, err := strconv.Atoi(field)
			check(t, err)
			total += ticks
		}
		return total
	}
	screen := bufio.NewReader(terminal)
	readUntil(t, screen, "B/s")
	before := cpuTicks()
	for range 6 {
		readUntil(t, screen, "B/s")
	}
	if used := cpuTicks() - before; used > 20 {
		t.Errorf("used %d hundredths of a second while stalled", used)
	}
}
