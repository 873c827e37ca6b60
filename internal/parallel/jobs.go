package parallel

import (
	"cmp"
	"context"
	"errors"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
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

// A job belongs to the cutting goroutine, then to a worker until done is signalled, then
// to the writer.
type job struct {
	in       []byte
	used     int    // of in
	out      []byte // decoded up to end
	end      int
	sum      uint32 // of out[:end]
	whole    bool   // it ended exactly where it was cut
	inflater *inflate.Decoder
	done     chan struct{}
}

func (d *Decoder) emptyJob(sum Checksum) *job {
	j, ok := d.jobs.take()
	if !ok {
		j = &job{
			in:       make([]byte, 0, groupSize),
			out:      make([]byte, jobOutput),
			inflater: new(inflate.Decoder),
			done:     make(chan struct{}, 1),
		}
	}
	j.in, j.used, j.end, j.sum, j.whole = j.in[:0], 0, 0, sum.of(nil), false
	return j
}

var errNotWhole = errors.New("job is not whole")

// mayRunAhead gives each byte one chance, so that wrong guesses cost linear time.
func (d *Decoder) mayRunAhead() bool { return d.threads > 1 && d.Offset() >= d.serialUntil }

// runJobs decodes until cut finds no more or a job is not whole. It returns that
// job, if any, which stays intact until the next run.
func (d *Decoder) runJobs(ctx context.Context, out *output, cut func(*job) (more bool), decode func(*job)) (*job, error) {
	workers := newCrew(d.threads, func(j *job) {
		decode(j)
		j.done <- struct{}{}
	})
	var unfinished []*job // the job that ended the run, and all behind it
	// The queue bounds the jobs: the writer holds one more, and so does this goroutine.
	writer := startOrderedWriter(d.threads+spareJobs, func(j *job, discard bool) error {
		<-j.done
		if discard {
			j.used = 0
			unfinished = append(unfinished, j)
			return nil
		}
		if err := out.writeJob(j); err != nil {
			unfinished = append(unfinished, j)
			return err
		}
		d.jobs.put(j)
		return nil
	})
	for more := true; more && ctx.Err() == nil; {
		j := d.emptyJob(out.sum)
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

// writeJob writes what a job decoded, and returns errNotWhole if no job may follow it.
func (o *output) writeJob(j *job) error {
	decoded := j.out[:j.end]
	if err := o.write(decoded, o.sum.join(o.summary.Sum, j.sum, j.end)); err != nil {
		return err
	}
	o.remember(decoded)
	if !j.whole {
		return errNotWhole
	}
	return nil
}

// remember keeps the last window of what the jobs wrote.
func (o *output) remember(written []byte) {
	written = written[max(len(written)-rfc1951.WindowSize, 0):]
	kept := o.window[max(len(o.window)+len(written)-rfc1951.WindowSize, 0):]
	o.window = append(append(o.window[:0], kept...), written...)
}
