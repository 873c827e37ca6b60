package launch

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Exact reports whether a program is held to its cores, and its peak memory measured.
const Exact = true

// forkScript leaves behind a process that waits for a line on descriptor 3 and
// then becomes the program. Its id comes back on descriptor 4. Its input comes on
// descriptor 5, since a shell gives a background job the null device as its own.
const forkScript = `{ exec 4>&-; read -r line <&3 && exec "$@" <&5 3<&- 5<&-; } & echo $! >&4`

// start starts the program so that its peak memory is its own.
//
// Linux counts a process's memory before exec towards its peak, so a direct
// child could never be seen to need less than this process. The program is
// therefore forked from a shell, which is tiny. The shell exits, this process
// adopts the orphan, and only then is that let go, so the shell costs no time.
func (c Command) start(stderr *os.File) (process, error) {
	if err := unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0); err != nil {
		return process{}, os.NewSyscallError("prctl", err)
	}
	gate, release, err := os.Pipe()
	if err != nil {
		return process{}, err
	}
	defer closeAll(gate, release) // without its line, the orphan just exits
	answer, question, err := os.Pipe()
	if err != nil {
		return process{}, err
	}
	defer closeAll(answer)
	shell := exec.Command("/bin/sh", append([]string{"-c", forkScript, "pbench"}, c.Args...)...)
	shell.Env, shell.Stdout, shell.Stderr, shell.ExtraFiles = environment(), c.Stdout, stderr, []*os.File{gate, question, c.Stdin}
	// Ctrl-C must reach this process alone, or it would pass for the program's failure.
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	err = shell.Run()
	closeAll(question)
	if err != nil {
		return process{}, err
	}
	text, err := io.ReadAll(answer) // ends once the orphan is at the gate
	if err != nil {
		return process{}, err
	}
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		return process{}, fmt.Errorf("the shell did not tell the process id: %w", err)
	}
	orphan, err := os.FindProcess(pid)
	if err = errors.Join(err, pin(pid, c.Cores)); err != nil {
		return process{}, err
	}
	// The shell's group holds the program and any children of its own, which would keep its pipes open.
	killGroup := func() { _ = unix.Kill(-shell.Process.Pid, unix.SIGKILL) }
	began := time.Now()
	_, err = release.WriteString("\n")
	return process{orphan, began, killGroup}, err
}

// pin holds a process to the first few of the cores that this one may use.
// Without that, a tool's "one thread" may have helpers on other cores.
func pin(pid, cores int) error {
	if cores == 0 || cores >= runtime.NumCPU() {
		return nil
	}
	var allowed, chosen unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return os.NewSyscallError("sched_getaffinity", err)
	}
	for cpu := 0; chosen.Count() < min(cores, allowed.Count()); cpu++ {
		if allowed.IsSet(cpu) {
			chosen.Set(cpu)
		}
	}
	return os.NewSyscallError("sched_setaffinity", unix.SchedSetaffinity(pid, &chosen))
}

func peakMemory(state *os.ProcessState) int64 {
	return int64(state.SysUsage().(*syscall.Rusage).Maxrss) << 10 //nolint:unconvert // 32 bits on some CPUs
}
