package parallel

import (
	"io"
	"time"
)

// Parallel decoding is a guess that is checked in order.
//
// A Splitter cuts the input into jobs: at markers, or at sizes that a format states.
// Workers decode each job with no history, and Next returns their outputs in order.
// The first job starts where serial decoding stood, and a job is whole if it ended
// exactly where it was cut. So the start of every job after whole ones is true, and
// what it decoded is right as far as it got.
//
// The first job that is not whole ends the run, whatever the reason: a marker
// that was only data, a match that reaches before the job, a full buffer,
// damage, or just the end of the stream. Later jobs are thrown away, the input
// takes back what was not used, and serial decoding goes on from that job's
// state, with the real history. So only serial decoding ever reports a fault.
//
// A run also ends when no job is under way and the source pauses, so that the
// start of a job is delivered without waiting for its end.
//
// Memory is the number of jobs times their buffers, whatever the expansion.
const (
	// pause is how long a source may give nothing before a run ends for it.
	pause = 2 * time.Millisecond
	// leastSharedStream keeps a library's short streams off the workers, and small.
	leastSharedStream = 1 << 20
)

// jobsWanted keeps the workers busy while a slow job holds up the others.
func jobsWanted(threads int) int { return threads + 3 }

// A jobRun is the part of a Decoder that runs jobs.
type jobRun struct {
	splitter    Splitter // nil between runs
	standsAlone bool     // the run is no part of a deflate stream
	cutting     *Job     // it has no end yet
	allCut      bool
	jobs        *backlog[*Job] // nil until the first run
	current     *Job           // its output was returned last

	serialUntil     int64 // the input up to here has had its chance in parallel
	inSize, outSize int   // of the last job, as a guess for the next
	timer           *time.Timer
}

func (d *Decoder) depth() int {
	workers := d.workers
	if workers.memory > 0 {
		workers.memory = max(workers.memory-helpersSize, 1)
	}
	if workers.Threads() == 1 {
		return 0
	}
	// The input counts twice, since it may be taken back.
	return workers.depth(jobsWanted, 2*bufferSize(maxJobInput)+bufferSize(maxJobOutput))
}

// mayRunJobs gives each byte one chance, so that wrong guesses cost linear time.
// So many bytes are decoded and not yet counted.
func (d *Decoder) mayRunJobs(fresh int) bool {
	if d.Offset() < d.serialUntil || d.workers.isShared() && d.decoded+int64(fresh) < leastSharedStream {
		return false
	}
	return d.mayReadEarly() && d.depth() > 0
}

// StartJobs makes Next return what the Splitter's jobs decode, and then io.EOF. That may
// be nothing: the run stops in front of whatever is not sound, and the caller meets any
// fault in the ordinary way. It reports false if jobs cannot run now.
func (d *Decoder) StartJobs(s Splitter) bool {
	if !d.mayRunJobs(0) {
		return false
	}
	d.begin(NoChecksum)
	d.splitter, d.standsAlone = s, true
	return true
}

func (d *Decoder) nextFromJobs() ([]byte, error) {
	j := d.nextJob()
	if j == nil {
		return nil, d.endRun(nil)
	}
	d.current = j
	decoded := j.out.data()
	d.outSize = len(decoded)
	d.summary.Sum = d.sum.join(d.summary.Sum, j.sum, len(decoded))
	if !d.standsAlone {
		d.remember(decoded)
	}
	if j.whole {
		return decoded, nil
	}
	d.inflater, j.Inflater = j.Inflater, d.inflater
	return decoded, d.endRun(j.Input())
}

// nextJob keeps the workers supplied until the oldest job is done. It returns nil if there is none.
func (d *Decoder) nextJob() *Job {
	if d.jobs == nil {
		d.jobs = newBacklog[*Job](d.workers.pool)
	}
	for {
		var (
			reads  <-chan prefetched
			done   <-chan struct{}
			paused <-chan time.Time
		)
		if d.cutJobs() {
			reads = d.prefetcher.reads
		}
		switch {
		case len(d.jobs.queue) > 0:
			done = d.jobs.queue[0].done
		case reads == nil:
			return nil
		case d.timer == nil:
			d.timer = time.NewTimer(pause)
			paused = d.timer.C
		default:
			d.timer.Reset(pause)
			paused = d.timer.C
		}
		select {
		case read := <-reads:
			d.accept(read)
		case <-done:
			return d.jobs.pop()
		case <-paused:
			return nil
		}
	}
}

// cutJobs starts as many jobs as it may. It reports whether it stopped for input that
// the prefetcher has yet to bring.
func (d *Decoder) cutJobs() (needsInput bool) {
	for depth := d.depth(); !d.allCut; {
		if d.cutting == nil {
			if len(d.jobs.queue) >= depth || !d.jobs.takeSlot() {
				return false
			}
			d.cutting = d.newJob()
		}
		j := d.cutting
		take, verdict := d.splitter.Cut(j.in.bytes, d.unread())
		j.in = j.in.withRoom(len(j.in.bytes) + take)
		j.in.bytes = append(j.in.bytes, d.unread()[:take]...)
		d.skip(take)
		switch {
		case verdict != NeedMore || d.err != nil: // serial decoding meets the error again
			d.allCut = verdict != Complete
			if len(j.in.bytes) > 0 {
				d.cutting, d.inSize = nil, len(j.in.bytes)
				d.jobs.queue = append(d.jobs.queue, j)
				j.start(d.workers.pool)
			}
		case !d.mayPrefetch:
			d.maxRead = largeRead
			d.read(0)
		case d.prefetcher == nil:
			d.startPrefetcher()
		case len(d.prefetcher.reads) > 0:
			d.accept(<-d.prefetcher.reads)
		default:
			return true
		}
	}
	return false
}

func (d *Decoder) newJob() *Job {
	j, ok := d.jobs.reuse()
	if !ok {
		j = new(Job)
		j.init(j.decode)
	}
	j.Inflater, j.splitter, j.hasSlot = newInflater(), d.splitter, true
	// Starting at the usual sizes spares the pools a trail of smaller buffers.
	j.in, j.used, j.outSize = newBuffer(max(d.inSize, groupSize/2)), 0, max(d.outSize, groupSize)
	j.sumKind, j.sum, j.whole = d.sum, d.sum.empty(), false
	return j
}

// endRun throws away the jobs under way. The input takes back theirs, after the unused
// rest of the current job. The result is Next's error.
func (d *Decoder) endRun(rest []byte) error {
	standsAlone := d.standsAlone
	d.dropJobs(rest)
	d.splitter, d.standsAlone, d.starved = nil, false, false
	if standsAlone {
		return io.EOF
	}
	return nil
}

func (d *Decoder) dropJobs(rest []byte) {
	dropped, unused := d.jobs.queue, append(make([][]byte, 0, 16), rest) // on the stack
	for _, j := range dropped {
		j.cancelled.Store(true)
	}
	for _, j := range dropped {
		<-j.done
	}
	if d.cutting != nil {
		dropped = append(dropped, d.cutting)
	}
	for _, j := range dropped {
		unused = append(unused, j.in.bytes)
	}
	d.serialUntil = d.Offset()
	d.takeBack(unused)
	for _, j := range dropped {
		d.freeJob(j)
	}
	d.jobs.queue, d.cutting, d.allCut = dropped[:0], nil, false
	if !d.copying {
		d.maxRead = smallRead
		if d.err == io.EOF {
			d.err = nil // the file may have grown by the time its end is reached
		}
	}
}

// StopJobs gives back the pool's slots, for a stream that may not be read again. It can be,
// and the bytes that Next returned last stay valid.
func (d *Decoder) StopJobs() {
	if d.splitter != nil && d.jobs != nil {
		d.dropJobs(nil)
	}
	if d.current != nil {
		d.jobs.returnSlot(&d.current.hasSlot)
	}
}

func (d *Decoder) freeCurrentJob() {
	if d.current != nil {
		d.freeJob(d.current)
		d.current = nil
	}
}

func (d *Decoder) freeJob(j *Job) {
	free(&j.in)
	free(&j.out)
	freeInflater(&j.Inflater)
	d.jobs.returnSlot(&j.hasSlot)
	d.jobs.spare = append(d.jobs.spare, j)
}
