package replace

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// A signalHandler starts late. Until a temporary name exists, death is a clean
// end, and a handler would take a good part of the time that a small file does.
type signalHandler struct {
	start     func() // nil unless signals are to be handled
	startOnce sync.Once
	arrived   chan os.Signal // nil until started
	idle      chan struct{}  // closed if no signal came
}

// HandleSignals makes a fatal signal remove the unfinished outputs and then
// end the process by that same signal. SIGINT and SIGHUP stay ignored if they
// are, as under nohup. It must precede Create.
//
// Call stop after the last output has ended. It does not return if a signal has
// arrived, so a write that failed with SIGXFSZ or SIGPIPE cannot outrun its signal.
func (r *Replacer) HandleSignals() (stop func()) {
	h := &r.signals
	undo, fatal := makeLimitsFatal()
	h.start = func() {
		undo()
		h.arrived, h.idle = make(chan os.Signal, 1), make(chan struct{})
		for _, sig := range fatalSignals {
			if !signal.Ignored(sig) {
				signal.Notify(h.arrived, sig)
			}
		}
		go func() {
			defer close(h.idle)
			if sig, ok := <-h.arrived; ok {
				r.halt()
				raise(sig.(syscall.Signal))
			}
		}()
	}
	if !fatal {
		r.catchSignals()
	}
	return func() {
		if h.arrived != nil {
			signal.Stop(h.arrived)
			close(h.arrived)
			<-h.idle
		}
	}
}

func (r *Replacer) catchSignals() {
	if h := &r.signals; h.start != nil {
		h.startOnce.Do(h.start)
	}
}

// raise ends the process by a signal or, where that cannot be done, with the
// status that a shell would show for it.
func raise(sig syscall.Signal) {
	signal.Reset(sig)
	restoreDefault(sig)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(sig) == nil {
		time.Sleep(time.Second) // another thread may be the one to receive it
	}
	os.Exit(128 + int(sig))
}
