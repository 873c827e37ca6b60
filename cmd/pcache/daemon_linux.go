package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/cli/subcommand"
)

// A Go program cannot fork, so --daemon runs the same command line again, in a new
// session and with daemonMark in the environment. The daemon shares our standard error
// until it is ready, and then says so with one byte on a pipe. If the pipe ends
// without that byte, it has failed and has printed why.
// The pipe takes the place of standard input, since any higher descriptor may be the caller's.
const daemonMark = "PCACHE_DAEMON_CHILD"

// daemonize starts the daemon and returns its verdict. In the daemon, it calls run
// with the function to call once the mount is ready.
func daemonize(run func(ready func() error) error) error {
	if os.Getenv(daemonMark) == "" {
		return startDaemon()
	}
	return run(leaveCaller)
}

func startDaemon() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	verdict, ready, err := os.Pipe()
	if err != nil {
		return err
	}
	daemon := &exec.Cmd{
		Path: self, Args: os.Args, Env: append(os.Environ(), daemonMark+"=1"),
		Stdin: ready, Stderr: os.Stderr, SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	if err := errors.Join(daemon.Start(), ready.Close()); err != nil {
		return err
	}
	if n, _ := verdict.Read(make([]byte, 1)); n == 1 {
		return nil
	}
	_ = daemon.Wait() // its state says more
	if daemon.ProcessState.ExitCode() == int(subcommand.ErrReported) {
		return subcommand.ErrReported
	}
	return fmt.Errorf("the mount's process ended before it was ready (%v)", daemon.ProcessState)
}

// leaveCaller lets go of the caller's directory and standard error, which would keep a
// file system busy and a pipeline waiting. It fails if the caller has stopped waiting.
func leaveCaller() error {
	// Standard output is /dev/null.
	if err := errors.Join(os.Chdir("/"), unix.Dup3(unix.Stdout, unix.Stderr, 0)); err != nil {
		return err
	}
	if _, err := unix.Write(unix.Stdin, []byte{0}); err != nil {
		return err
	}
	return unix.Dup3(unix.Stdout, unix.Stdin, 0)
}
