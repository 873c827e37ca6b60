package parallel

import (
	"bytes"
	"context"

	"github.com/headstart/headstart/internal/codec/inflate"
)

// decodeGroups goes parallel from a marker, and leaves r ready to go on serially.
func (r *serialRun) decodeGroups(ctx context.Context) error {
	if err := r.drain(); err != nil {
		return err
	}
	r.window = append(r.window[:0], r.chunk.window()...)
	stopped, err := r.runJobs(ctx, &r.output, r.cutGroup, func(j *job) { decodeGroup(j, r.sum) })
	if stopped != nil {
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
		from += at
		if string(in[from-lead:from]) == marker[:lead] {
			return from - lead
		}
	}
	return -1
}

// decodeGroup leaves any fault for serial decoding to meet again.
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
