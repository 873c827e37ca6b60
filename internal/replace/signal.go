package replace

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// HandleSignals makes a fatal signal remove the unfinished outputs and then
// end the process by that same signal. One that is ignored, as under nohup,
// stays ignored.
//
// Call stop before exiting. It does not return if a signal has arrived, so a
// write that failed with SIGXFSZ or SIGPIPE cannot outrun its signal.
func (r *Replacer) HandleSignals() (stop func()) {
	arrived := make(chan os.Signal, 1)
	for _, sig := range fatalSignals {
		if !signal.Ignored(sig) {
			signal.Notify(arrived, sig)
		}
	}
	none := make(chan struct{})
	go func() {
		defer close(none)
		if sig, ok := <-arrived; ok {
			r.halt()
			raise(sig.(syscall.Signal))
		}
	}()
	return func() {
		signal.Stop(arrived)
		close(arrived)
		<-none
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
