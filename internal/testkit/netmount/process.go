package netmount

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// startTimeout is far more than a start takes, even on a loaded machine.
const startTimeout = time.Minute

// A process is a client or a server that runs until it is stopped.
type process struct {
	cmd   *exec.Cmd
	log   tail
	ended chan struct{}
}

func start(cmd *exec.Cmd) (*process, error) {
	p := &process{cmd: cmd, ended: make(chan struct{})}
	cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = &p.log, childAttributes(), time.Second
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // its log says more than its status
	}()
	return p, nil
}

// await returns once the program is ready, or with its last words if it will not be.
func (p *process) await(ready func() bool) error {
	name, timeout := filepath.Base(p.cmd.Path), time.After(startTimeout)
	for !ready() {
		select {
		case <-p.ended:
			return fmt.Errorf("%s ended with %v: %s", name, p.cmd.ProcessState, p.log.lastLine())
		case <-timeout:
			return fmt.Errorf("%s is not ready after %v: %s", name, startTimeout, p.log.lastLine())
		case <-time.After(5 * time.Millisecond):
		}
	}
	return nil
}

// stop kills the program and waits for it. A nil process has nothing to stop.
func (p *process) stop() {
	if p != nil {
		_ = p.cmd.Process.Kill() // it may have ended by itself
		<-p.ended
	}
}

// A tail keeps the end of what a program has said.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const kept = 4096
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = t.text[max(0, len(t.text)-kept):]
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}

func (t *tail) lastLine() string {
	text := strings.TrimSpace(t.String())
	return text[strings.LastIndexByte(text, '\n')+1:]
}
