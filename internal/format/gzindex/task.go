package gzindex

import "github.com/headstart/headstart/internal/parallel"

// A task is work that may have been given to a worker.
type task struct{ done chan struct{} }

func (t *task) start(workers parallel.Workers, compute func()) {
	done := make(chan struct{})
	t.done = done
	workers.Go(func() {
		compute()
		close(done)
	})
}

// wait returns at once if the task was never started.
func (t *task) wait() {
	if t.done != nil {
		<-t.done
	}
}
