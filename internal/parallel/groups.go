package parallel

import (
	"bytes"

	"github.com/headstart/headstart/internal/codec/inflate"
)

const (
	// leastJobInput joins groups too small to be worth a goroutine. Deflate
	// cannot expand that much to more than a megabyte.
	leastJobInput = 1 << 10
	// jobStep is how much is decoded and then summed, while it is in the CPU's cache.
	// A buffer's extra eighth holds one step beyond a usual group.
	jobStep = groupSize / 8
)

// A groupSplitter cuts a deflate stream at its markers.
type groupSplitter struct{}

// Cut takes the input up to the next marker, or as much as it may look through.
func (groupSplitter) Cut(job, unread []byte) (take int, verdict Verdict) {
	verdict = NeedMore
	if room := maxJobInput - len(job); len(unread) >= room {
		unread, verdict = unread[:room], Last
	}
	from := min(max(leastJobInput-len(job), 0), len(unread))
	if end := MarkerEnd(unread[from:]); end >= 0 {
		return from + end, Complete
	}
	return max(len(unread)-len(marker)+1, 0), verdict // the rest may be the start of a marker
}

// MarkerEnd returns the offset after the first marker in some input, or -1.
func MarkerEnd(in []byte) int {
	// The rarest part first: zeros are common in stored data, and would make a plain search crawl.
	const lead = 2
	for from := lead; from < len(in); from++ {
		at := bytes.Index(in[from:], []byte(marker[lead:]))
		if at < 0 {
			break
		}
		from += at
		if string(in[from-lead:from]) == marker[:lead] {
			return from - lead + len(marker)
		}
	}
	return -1
}

// Decode leaves the job's Inflater in front of any fault, for serial decoding to meet again.
func (groupSplitter) Decode(j *Job) {
	j.Inflater.Reset()
	for {
		out, start := j.Output(jobStep)
		end, used, stop, _ := j.Inflater.Decode(out, start, j.Input())
		j.Advance(used, end)
		switch {
		case stop == inflate.Marker && len(j.Input()) == 0:
			j.SetWhole()
			return
		case stop == inflate.Marker, stop == inflate.NeedOutput && len(out) < maxJobOutput:
		default:
			return
		}
	}
}
