//go:build !linux

package peers

import (
	"os"
	"time"
)

const pinsCores = false

func start(args, env []string, stdout, stderr *os.File, _ int) (_ *os.Process, began time.Time, err error) {
	null, err := os.Open(os.DevNull)
	if err != nil {
		return nil, began, err
	}
	defer null.Close() //nolint:errcheck // only read
	began = time.Now()
	process, err := os.StartProcess(args[0], args, &os.ProcAttr{Env: env, Files: []*os.File{null, stdout, stderr}})
	return process, began, err
}

// peakMemory is unknown, since a child's figure may include this process's memory.
func peakMemory(*os.ProcessState) int64 { return 0 }

func flush(string) error { return nil }
