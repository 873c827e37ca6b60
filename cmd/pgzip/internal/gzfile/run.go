package gzfile

import (
	"cmp"
	"context"
	"io/fs"
	"iter"
	"os"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/prefetch"
)

// A job passes through four stages, each on goroutines of its own:
//
//	planner     walks the operands and directories
//	prefetcher  looks up, opens and reads files before their turn
//	dispatcher  (the caller) takes them in order. It hands a small file to a
//	            worker, and runs a large one itself, on all threads
//	committer   commits the outputs in batches, and reports in order
//
// So one batch is synced while the next is compressed. The workers bound the
// memory. The backlog, the jobs between dispatch and report, bounds descriptors
// and the disk space that inputs and outputs take side by side.
const (
	backlogFiles = 512
	backlogBytes = 64 << 20 // a larger file starts only when all before it are gone

	// smallFile is the most that is decoded on one thread, or compressed into
	// memory until its turn on standard output.
	smallFile = 1 << 20
	// mediumFile is the most that is compressed in place beside other files.
	// Anything larger fills the cores alone, and spares a hard disk the seeks.
	mediumFile = 16 << 20

	// Descriptors for the standard streams, the runtime, directories and the like.
	reservedDescriptors = 12
)

type run struct {
	Options
	env        Env
	ctx        context.Context
	abort      context.CancelFunc
	workDir    string
	stdoutInfo fs.FileInfo // if inputs go to a regular file there

	compressor *parallel.Compressor
	replacer   *replace.Replacer
	claims     claims

	window  int // how many jobs the backlog holds
	backlog *semaphore.Weighted
	queue   chan *job // the backlog, in order

	blocked atomic.Int32  // goroutines that wait for the committer
	nudge   chan struct{} // wakes the committer to look at blocked
}

// Run processes the operands, where "-" is standard input. What goes wrong with
// a file is reported through env. The error is the prefetcher's or the context's.
func Run(ctx context.Context, operands iter.Seq[string], options Options, env Env) error {
	r := newRun(options, env)
	r.ctx, r.abort = context.WithCancel(ctx)
	defer r.abort()
	list, err := prefetch.NewList(r.ctx, r.plan(operands), options.Prefetch)
	if err != nil {
		return err
	}
	defer func() { _ = list.Close() }() // its files were only read
	env.Watch(list.Stats)
	if options.hasOutput() {
		stop := r.replacer.HandleSignals()
		defer stop()
	}

	committed := make(chan struct{})
	go func() {
		defer close(committed)
		r.commitInOrder()
	}()
	r.dispatch(list)
	close(r.queue)
	<-committed
	return ctx.Err()
}

func newRun(options Options, env Env) *run {
	options.Codec.Threads = cmp.Or(options.Codec.Threads, sys.Cores())
	// A job holds two descriptors at most, and the prefetcher takes a quarter.
	window := min(max((sys.DescriptorLimit()-reservedDescriptors)/4, 1), backlogFiles)
	r := &run{
		Options:    options,
		env:        env,
		compressor: parallel.NewCompressor(options.Codec),
		replacer:   replace.New(options.Replace),
		window:     window,
		backlog:    semaphore.NewWeighted(backlogBytes),
		queue:      make(chan *job, window),
		nudge:      make(chan struct{}, 1),
	}
	if options.InPlace() {
		r.workDir, _ = os.Getwd() // without it, fewer spellings of a name are matched
	} else if options.hasOutput() && isRegular(env.StdoutInfo) {
		r.stdoutInfo = env.StdoutInfo
	}
	return r
}

// A task is a job with its open input.
type task struct {
	job   *job
	input *prefetch.Reader
}

func (r *run) dispatch(list *prefetch.List[*job]) {
	// Workers outnumber the threads, to cover their waits for the file system.
	// They are started as needed and then kept, along with their grown stacks.
	tasks, workers := make(chan task), 0
	defer close(tasks)
	for {
		j, input, err := list.Next()
		if j == nil {
			return
		}
		r.admit(j)
		r.env.Begin(j.Input)
		switch {
		case err != nil:
			j.passOver(err)
			close(j.worked)
		case !j.isShared():
			j.work(input, r.Codec.Threads)
		default:
			if workers < r.maxWorkers() {
				workers++
				go serve(tasks)
			}
			tasks <- task{j, input}
		}
		if j.Stdin {
			j.awaitReport() // it may have ended the run
		}
	}
}

func serve(tasks <-chan task) {
	for t := range tasks {
		t.job.work(t.input, 1)
	}
}

func (r *run) maxWorkers() int {
	if r.Action != Compress && r.Codec.Threads == 1 {
		return 1 // nothing else limits how many decode at once
	}
	return 2*r.Codec.Threads + 2
}

// isShared reports whether the job may run beside others, on a worker.
func (j *job) isShared() bool {
	if j.Stdin || !isRegular(j.info) {
		return false
	}
	size := j.info.Size()
	switch {
	case j.Action != Compress:
		return size <= smallFile
	case j.InPlace():
		return size <= mediumFile
	}
	return size > 0 && size <= smallFile // files under /proc claim to be empty
}

// admit waits for room in the backlog.
func (r *run) admit(j *job) {
	j.weight = backlogBytes / int64(r.window)
	if j.obstacle == nil && r.InPlace() && isRegular(j.info) {
		j.weight = min(max(j.weight, j.info.Size()), backlogBytes)
	}
	if !r.backlog.TryAcquire(j.weight) {
		done := r.hurry()
		_ = r.backlog.Acquire(context.Background(), j.weight) // the committer drains the backlog whatever happens
		done()
	}
	r.queue <- j
}

// hurry keeps the committer from waiting for a fuller batch, until done is called.
func (r *run) hurry() (done func()) {
	r.blocked.Add(1)
	select {
	case r.nudge <- struct{}{}:
	default:
	}
	return func() { r.blocked.Add(-1) }
}
