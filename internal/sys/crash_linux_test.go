package sys

import (
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"testing"
)

var kept [][]byte

// The ways to crash, by what the runtime says of each.
var crashes = map[string]func(){
	"panic: in main":     func() { panic("in main") },
	"panic: in a worker": func() { go panic("in a worker"); select {} },
	"unlock of unlocked": func() { new(sync.Mutex).Unlock() },
	"stack overflow":     func() { debug.SetMaxStack(1 << 20); os.Exit(recurse()) },
	"out of memory": func() {
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: 1 << 30, Max: 1 << 30})
		for {
			kept = append(kept, make([]byte, 1<<30))
		}
	},
}

func recurse() int { return recurse() + 1 } //nolint:staticcheck // meant to overflow

func TestCrashAbortsWithoutACoreFile(t *testing.T) {
	if crash := crashes[os.Getenv("CRASH")]; crash != nil {
		AbortOnCrash()
		crash()
	}
	for message := range crashes {
		if strings.Contains(message, "memory") && raceDetector() {
			continue // it runs out first, and exits by itself
		}
		cmd := exec.Command("sh", "-c", `ulimit -Sc "$(ulimit -Hc)"; exec "$0" -test.run=^TestCrash`, os.Args[0])
		cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "CRASH="+message, "GOTRACEBACK=")
		out, err := cmd.CombinedOutput()
		status := cmd.ProcessState.Sys().(syscall.WaitStatus)
		if status.Signal() != syscall.SIGABRT || status.CoreDump() || !strings.Contains(string(out), message) {
			t.Errorf("%s: %v\n%.300s", message, err, out)
		}
	}
}

func raceDetector() bool {
	info, _ := debug.ReadBuildInfo()
	return strings.Contains(info.String(), "-race=true")
}
