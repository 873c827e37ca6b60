package gzfile

import (
	"context"
	"io"
	"io/fs"
	"iter"
	"slices"
	"sync"

	"github.com/headstart/headstart/prefetch"
)

// oneByOne is Run for ranges and indexes. It opens no file before its turn, since a range
// must read little, and what --index does depends on the file. Each job has all threads.
func oneByOne(ctx context.Context, operands iter.Seq[string], options Options, env Env, work func(*job, *inputMeter)) error {
	r := newRun(options, env)
	r.ctx, r.abort = context.WithCancel(ctx)
	defer r.abort()
	meter := new(inputMeter)
	env.Watch(meter.stats)
	defer r.replacer.HandleSignals()()
	for j := range r.plan(operands) {
		env.Begin(j.Input)
		work(j, meter)
		env.Report(&j.Result)
		r.claims.release(j.claimed)
		j.markReported()
		if r.ctx.Err() != nil || slices.ContainsFunc(j.Problems, func(p Problem) bool { return p.Severity == Fatal }) {
			break
		}
	}
	return ctx.Err()
}

// An inputMeter adds up what a run reads, for the progress bar and the statistics.
type inputMeter struct {
	mu      sync.Mutex
	earlier prefetch.Stats // only Bytes and Waited
	latest  *prefetch.Reader
}

func (m *inputMeter) stats() (s prefetch.Stats) {
	m.mu.Lock()
	defer m.mu.Unlock()
	s.Mode = prefetch.ModeOff
	if m.latest != nil {
		s = m.latest.Stats()
	}
	s.Bytes += m.earlier.Bytes
	s.Waited += m.earlier.Waited
	return s
}

// watch follows a new reader, once the one before it is closed.
func (m *inputMeter) watch(r *prefetch.Reader, err error) (*prefetch.Reader, error) {
	if err == nil {
		s := m.stats()
		m.mu.Lock()
		defer m.mu.Unlock()
		m.earlier, m.latest = s, r
	}
	return r, err
}

// meteredFile counts the reads that no prefetcher makes.
type meteredFile struct {
	*io.SectionReader
	meter *inputMeter
}

func (f meteredFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.SectionReader.ReadAt(p, offset)
	f.meter.mu.Lock()
	defer f.meter.mu.Unlock()
	f.meter.earlier.Bytes += int64(n)
	return n, err
}

// openNow does what the prefetcher does for Run. It returns nil if the job is passed over.
func (j *job) openNow() (file fs.File) {
	_, err := j.Stat()
	if err == nil {
		file, err = j.Open()
	}
	if err != nil {
		j.passOver(err)
		return nil
	}
	if isRegular(j.info) {
		j.ModTime = j.info.ModTime()
	}
	return file
}

func (j *job) closeInput(file fs.File) {
	if !j.Stdin {
		_ = file.Close() // it was only read
	}
}

// readInOrder calls use with the input, read ahead.
func (j *job) readInOrder(file fs.File, meter *inputMeter, use func(*prefetch.Reader)) {
	input, err := meter.watch(prefetch.NewReader(j.ctx, file, j.Prefetch))
	if err != nil {
		j.note(Failure, j.Input, err)
		return
	}
	defer func() { _ = input.Close() }() // it was only read
	use(input)
}
