//go:build !linux

package launch

import (
	"os"
	"time"
)

// Exact reports whether a program is held to its cores, and its peak memory measured.
const Exact = false

func (c Command) start(stderr *os.File) (process, error) {
	began := time.Now()
	started, err := os.StartProcess(c.Args[0], c.Args, &os.ProcAttr{Env: environment(), Files: []*os.File{c.Stdin, c.Stdout, stderr}})
	return process{started, began, func() { _ = started.Kill() }}, err
}

// peakMemory is unknown, since a child's figure may include this process's memory.
func peakMemory(*os.ProcessState) int64 { return 0 }
