package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/headstart/headstart/internal/inflate"
	"github.com/headstart/headstart/internal/rfc1951"
)

// Parallel decoding is a guess that is checked in order.
//
// The calling goroutine cuts the input into jobs: at markers, or at the sizes
// that BGZF headers state. A crew of workers decodes each job with
// no history, into a buffer of fixed size. A writer goroutine takes the jobs in
// order. The first job starts where serial decoding stood, and a job is whole
// if it ended exactly where it was cut; so the start of every job behind whole
// ones is true, and what it decoded is right as far as it got.
//
// The first job that is not whole ends the run, whatever the reason: a marker
// that was only data, a match that reaches before the job, a full buffer,
// damage, or just the end of the stream. Later jobs are thrown away, the input
// takes back what was not used, and serial decoding goes on from that job's
// state, with the real history. So only serial decoding ever reports a fault.
//
// Memory is the number of jobs times their buffers, whatever the expansion.
const (
	jobOutput = maxGroup + 4<<10
	jobInput  = maxGroup + maxGroup/64 // stored data grows a little
	// leastJobInput joins groups too small to be worth a goroutine. Deflate
	// cannot expand that much to more than a megabyte.
	leastJobInput = 1 << 10
	// spareJobs keep the workers busy while a slow job holds up the writer.
	spareJobs = 2
)

type job struct {
	in       []byte
	used     int
	out      []byte
	end      int
	sum      uint32
	whole    bool
	inflater *inflate.Decoder
	done     chan struct{}
}

func newJob() *job {
	return &job{in: make([]byte, 0, groupSize), out: make([]byte, jobOutput), inflater: new(inflate.Decoder), done: make(chan struct{}, 1)}
}

var errNotWhole = errors.New("job is not whole")

// mayRunAhead gives each byte one chance, so that wrong guesses cost linear time.
func (d *Decoder) mayRunAhead() bool { return d.threads > 1 && d.Offset() >= d.serialUntil }

// runJobs decodes until cut finds no more or a job is not whole. It returns that
// job, if any, which stays intact until the next run.
func (d *Decoder) runJobs(ctx context.Context, out *output, cut func(*job) (more bool), decode func(*job)) (*job, error) {
	workers := crew[*job]{size: d.threads, work: func(j *job) {
		decode(j)
		j.done <- struct{}{}
	}}
	var unfinished []*job
	// The queue bounds the jobs: the writer holds one more, and so does this goroutine.
	writer := startOrderedWriter(d.threads+spareJobs, func(j *job, discard bool) (err error) {
		<-j.done
		if discard {
			j.used = 0
		} else if err = out.write(j.out[:j.end], out.sum.join(out.summary.Sum, j.sum, j.end)); err == nil && !j.whole {
			err = errNotWhole
		}
		if discard || err != nil {
			unfinished = append(unfinished, j)
		} else {
			out.remember(j.out[:j.end])
			d.jobs.put(j)
		}
		return err
	})
	for more := true; more && ctx.Err() == nil; {
		j, ok := d.jobs.take()
		if !ok {
			j = newJob()
		}
		j.in, j.used, j.end, j.sum, j.whole = j.in[:0], 0, 0, out.sum.of(nil), false
		more = cut(j)
		workers.add(j)
		more = writer.add(j) && more
	}
	err := writer.wait()
	d.serialUntil = d.Offset()
	unused := make([][]byte, len(unfinished))
	for i, j := range unfinished {
		unused[i] = j.in[j.used:]
		d.jobs.put(j)
	}
	d.takeBack(unused)
	if errors.Is(err, errNotWhole) {
		return unfinished[0], nil
	}
	return nil, cmp.Or(err, ctx.Err())
}

// decodeGroups goes parallel from a marker, and leaves r ready to go on serially.
func (r *serialRun) decodeGroups(ctx context.Context) error {
	if err := r.drain(); err != nil {
		return err
	}
	r.window = append(r.window[:0], r.chunk.window()...)
	stopped, err := r.runJobs(ctx, &r.output, r.cutGroup, func(j *job) { decodeGroup(j, r.sum) })
	if stopped != nil {
		r.remember(stopped.out[:stopped.end])
		r.inflater, stopped.inflater = stopped.inflater, r.inflater
	}
	r.chunk.end = copy(r.chunk.buf, r.window)
	r.chunk.start = r.chunk.end
	return err
}

// cutGroup takes the input up to the next marker, or as much as it may look through.
func (d *Decoder) cutGroup(j *job) (more bool) {
	for len(j.in) < jobInput {
		if _, err := d.Peek(len(marker)); err != nil {
			return false // serial decoding meets the error again
		}
		unread := d.unread()
		unread = unread[:min(len(unread), fullRead)]
		from := min(max(leastJobInput-len(j.in), 0), len(unread))
		n := len(unread) - len(marker) + 1 // the rest may be the start of a marker
		at := indexMarker(unread[from:])
		if at >= 0 {
			n = from + at + len(marker)
		}
		j.in = append(j.in, unread[:n]...)
		d.skip(n)
		if at >= 0 {
			return true
		}
	}
	return false
}

// indexMarker looks for the marker's rarest part first: zeros are common in
// stored data, and would make a plain search crawl.
func indexMarker(in []byte) int {
	const lead = 2
	for from := lead; from < len(in); from++ {
		at := bytes.Index(in[from:], []byte(marker[lead:]))
		if at < 0 {
			break
		}
		if from += at; string(in[from-lead:from]) == marker[:lead] {
			return from - lead
		}
	}
	return -1
}

func decodeGroup(j *job, sum Checksum) {
	j.inflater.Reset()
	for {
		// In slices, so that each is summed while it is in the CPU's cache.
		room := j.out[:min(j.end+soloChunk, len(j.out))]
		end, used, stop, _ := j.inflater.Decode(room, j.end, j.in[j.used:])
		j.sum = sum.extend(j.sum, j.out[j.end:end])
		j.end = end
		j.used += used
		j.whole = stop == inflate.Marker && j.used == len(j.in)
		goesOn := stop == inflate.Marker || stop == inflate.NeedOutput && len(room) < len(j.out)
		if j.whole || !goesOn {
			return
		}
	}
}

// remember keeps the last window of what the jobs wrote.
func (o *output) remember(written []byte) {
	written = written[max(len(written)-rfc1951.WindowSize, 0):]
	kept := o.window[max(len(o.window)+len(written)-rfc1951.WindowSize, 0):]
	o.window = append(append(o.window[:0], kept...), written...)
}
