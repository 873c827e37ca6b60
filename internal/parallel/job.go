package parallel

import "github.com/headstart/headstart/internal/codec/inflate"

const (
	maxJobOutput = maxGroup + 4<<10
	maxJobInput  = maxGroup + maxGroup/64 // stored data grows a little
)

// A Splitter is one way to cut compressed input into jobs, and to decode them. It keeps
// no state, since its jobs are decoded at the same time.
type Splitter interface {
	// Cut says how many of the unread bytes belong to a job that holds the given ones
	// so far, and what comes next. It never takes a job beyond 4 MiB by much.
	Cut(job, unread []byte) (take int, verdict Verdict)
	// Decode decodes as much of a job as is sound, and reports no fault.
	Decode(j *Job)
}

// A Verdict is a Splitter's answer to some input.
type Verdict int

const (
	// NeedMore means that the job goes on in input that has not been read.
	NeedMore Verdict = iota
	// Complete means that the job ends, and another may follow.
	Complete
	// Last means that the job ends, and what follows is not for this Splitter.
	Last
)

// A Job is a stretch of input that a worker decodes without knowing what came before.
type Job struct {
	// Inflater is the job's own, in any state.
	Inflater *inflate.Decoder

	task
	splitter Splitter
	hasSlot  bool
	in, out  *buffer
	used     int // of in
	outSize  int // to begin with
	sumKind  Checksum
	sum      uint32 // of out
	whole    bool
}

func (j *Job) decode() { j.splitter.Decode(j) }

// Input returns the bytes that are still to be decoded.
func (j *Job) Input() []byte { return j.in.data()[j.used:] }

// Output returns what has been decoded, with room for n more bytes. It has less room
// only if a job may not grow so large.
func (j *Job) Output(n int) (out []byte, end int) {
	end = len(j.out.data())
	size := min(end+n, maxJobOutput)
	j.out = j.out.withRoom(max(size, j.outSize))
	return j.out.bytes[:size], end
}

// Advance records that so much more input has been decoded, and that the output now ends at end.
func (j *Job) Advance(used, end int) {
	j.sum = j.sumKind.extend(j.sum, j.out.bytes[len(j.out.bytes):end])
	j.out.bytes = j.out.bytes[:end]
	j.used += used
}

// SetWhole records that the job ended exactly where it was cut, so the next one began rightly.
func (j *Job) SetWhole() { j.whole = true }
