package gzindex

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/parallel"
)

// BuildOptions configure a Builder. The index does not depend on Threads, nor on how the
// writes were split.
type BuildOptions struct {
	Threads int // 0 means GOMAXPROCS
	// Shared takes the threads from the one pool that all of a library's streams use.
	Shared bool
	// GZI, if not nil, also gets the .gzi that bgzip would write. The file must be BGZF.
	GZI io.Writer

	spacing *spacing
}

// Build writes the index of the gzip file in src to dst. See Builder.Finish for the results.
func Build(ctx context.Context, dst io.Writer, src io.Reader, opts BuildOptions) (format.Totals, error) {
	b := NewBuilder(ctx, dst, opts)
	if _, err := io.Copy(b, src); err != nil {
		return format.Totals{}, err
	}
	return b.Finish()
}

// A Builder makes the index of the gzip file that is written to it, and verifies that file
// as fully as decoding it would. To compress and index in one pass, give the compressor an
// io.MultiWriter of the output and a Builder. A Builder that is dropped leaks nothing.
//
// It cuts its input into segments, if possible where a marker or a BGZF member seems to
// start. Workers scan such segments at once, each with no history. The caller of Write takes
// the results in order, and accepts one only if the scan before it ended in just the state
// that was guessed. Otherwise it scans the segment again from the true state, so only such a
// scan ever reports a fault. A segment with no guess waits for the one before it; then one
// worker decodes while the caller reads on and makes checkpoints.
//
// Memory is a few segments for each thread, and the table.
type Builder struct {
	ctx     context.Context
	spacing *spacing
	workers parallel.Workers
	writer  *indexWriter
	err     error

	filling  *segment
	lookFor  entry // where to cut it
	searched int   // its input before this holds no such place

	queue    []*segment
	spare    []*segment
	scanner  *scanner // stands after the last segment that left the queue
	leftover []byte   // the input that this scanner has not used
}

// NewBuilder returns a Builder that writes the index to dst, front to back.
func NewBuilder(ctx context.Context, dst io.Writer, opts BuildOptions) *Builder {
	b := &Builder{ctx: ctx, spacing: cmp.Or(opts.spacing, &defaultSpacing)}
	b.workers = parallel.OwnWorkers(opts.Threads)
	if opts.Shared {
		b.workers = parallel.SharedWorkers(opts.Threads, 0)
	}
	b.writer = newIndexWriter(dst, opts.GZI, b.spacing)
	b.scanner = &scanner{spacing: b.spacing}
	b.scanner.startAt(memberEntry)
	b.filling, b.lookFor = b.newSegment(0, memberEntry), markerEntry
	return b
}

func (b *Builder) newSegment(offset int64, guess entry) *segment {
	if len(b.spare) == 0 {
		b.spare = append(b.spare, &segment{scanner: &scanner{spacing: b.spacing}})
	}
	s := b.spare[len(b.spare)-1]
	b.spare = b.spare[:len(b.spare)-1]
	s.offset, s.in, s.guess = offset, s.in[:0], guess
	return s
}

// Write takes the next bytes of the gzip file. Its errors are those of Finish, and last.
func (b *Builder) Write(p []byte) (n int, err error) {
	const step = 64 << 10 // what follows a cut is copied again
	for part := range slices.Chunk(p, step) {
		if b.err = cmp.Or(b.err, b.ctx.Err()); b.err != nil {
			break
		}
		b.filling.in = append(b.filling.in, part...)
		n += len(part)
		for b.err == nil && b.cut() {
		}
	}
	return n, b.err
}

// cut queues a segment if the input holds a whole one.
func (b *Builder) cut() bool {
	s := b.filling
	if s.offset == 0 && format.BGZFMemberLen(s.in) > 0 {
		b.lookFor = memberEntry
	}
	at, guess := b.findCut(s.in)
	if at == 0 {
		return false
	}
	b.filling = b.newSegment(s.offset+int64(at), guess)
	b.filling.in = append(b.filling.in, s.in[at:]...)
	s.in = s.in[:at]
	b.lookFor, b.searched = guess, 0
	b.enqueue(s)
	return true
}

// findCut returns where the next segment starts and with what, or 0 if more input is needed.
// Searching costs time, so after one failure it waits until a scan has seen an entry.
func (b *Builder) findCut(in []byte) (at int, guess entry) {
	const overlap = 32 // more than a marker or a BGZF header
	limit := b.spacing.serialSegment
	if b.lookFor != noEntry {
		least, find := b.spacing.markerSegment, parallel.MarkerEnd
		if b.lookFor == memberEntry {
			least, find = b.spacing.bgzfSegment, findBGZFMember
		}
		limit = b.spacing.maxSegment
		from, to := max(least, b.searched-overlap), min(len(in), limit)
		if at := find(in[min(from, to):to]); at >= 0 {
			return from + at, b.lookFor
		}
		b.searched = to
	}
	if len(in) < limit {
		return 0, noEntry
	}
	return limit, noEntry
}

func (b *Builder) enqueue(s *segment) {
	b.queue = append(b.queue, s)
	depth := 1
	if s.guess != noEntry {
		s.scanner.startAt(s.guess)
		s.task.start(b.workers, s.scan)
		if b.filling.guess != noEntry {
			depth = queueDepth(b.workers.Threads())
		}
	}
	for len(b.queue) > depth && b.err == nil {
		seen := b.takeOldest()
		if s.guess == noEntry && b.filling.guess == noEntry {
			b.lookFor = seen
		}
	}
}

// queueDepth keeps the workers busy while one slow item holds up the others.
func queueDepth(threads int) int {
	if threads == 1 {
		return 1
	}
	return threads + 2
}

// takeOldest adds the oldest segment to the index, and returns the kind of entry seen in it.
func (b *Builder) takeOldest() entry {
	s := b.queue[0]
	b.queue = slices.Delete(b.queue, 0, 1)
	b.spare = append(b.spare, s)
	s.task.wait()
	if b.writer.membersEnded {
		b.writer.addTrailing(s.in)
		return noEntry
	}
	switch {
	case s.guess == noEntry:
	case s.err != nil || len(b.leftover) > 0 || !b.scanner.standsAt(s.guess):
		b.continueIn(s)
		s.scan()
	case s.guess == markerEntry:
		s.joinHistory(b.scanner.window())
	}
	b.scanner, s.scanner = s.scanner, b.scanner
	b.leftover = append(b.leftover[:0], s.in[s.used:]...)
	if len(b.queue) > 0 && b.queue[0].guess == noEntry && s.err == nil && !s.noMember {
		next := b.queue[0]
		b.continueIn(next)
		next.task.start(b.workers, next.scan)
	}
	b.err = cmp.Or(b.writer.addSegment(s), s.err)
	return s.seen
}

// continueIn hands the true state over to the next segment.
func (b *Builder) continueIn(s *segment) {
	b.scanner, s.scanner = s.scanner, b.scanner
	s.in = slices.Insert(s.in, 0, b.leftover...)
	s.offset -= int64(len(b.leftover))
}

// Finish completes the index, once the whole file is written. The totals are those of
// format.Reader.Decode, and so are the errors that blame the file. Errors of the destinations
// and of ctx are returned as they are.
//
// After format.ErrTrailingGarbage the index is complete, and covers the members before the
// garbage. After any other error, what was written is not an index.
func (b *Builder) Finish() (format.Totals, error) {
	if b.err = cmp.Or(b.err, b.ctx.Err()); b.err == nil {
		b.enqueue(b.filling)
	}
	for len(b.queue) > 0 && b.err == nil {
		b.takeOldest()
	}
	if b.err != nil {
		return format.Totals{}, b.err
	}
	b.err = io.ErrClosedPipe
	if !b.writer.membersEnded {
		if b.scanner.phase != atHeader || len(b.leftover) > 0 {
			return format.Totals{}, format.ErrTruncated
		}
	}
	return b.writer.finish()
}

// Offset returns how much of the file has been decoded, which after an error is near the fault.
func (b *Builder) Offset() int64 { return b.writer.next.packed }

// findBGZFMember returns where the first BGZF header in some input seems to start, or -1.
func findBGZFMember(in []byte) int {
	const start = "\x1f\x8b\x08\x04"
	for at := 0; ; at++ {
		skipped := bytes.Index(in[at:], []byte(start))
		if skipped < 0 {
			return -1
		}
		if at += skipped; format.BGZFMemberLen(in[at:]) > 0 {
			return at
		}
	}
}
