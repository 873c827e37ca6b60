package format

import (
	"slices"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/parallel"
)

// BGZF is a series of gzip members of at most 64 KiB, each of which states its
// size in its header, with an empty one at the end.
const (
	bgzfPrefix    = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"
	bgzfHeaderLen = len(bgzfPrefix) + 2
	bgzfEnd       = bgzfPrefix + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	bgzfMaxMember = 64 << 10
	bgzfPlain     = 0xff00 // so that even a stored member fits
	bgzfPerPiece  = 8
	bgzfPerJob    = 16
)

var bgzfFrame = frame{
	layout:  parallel.Layout{Sum: parallel.NoChecksum, Encode: encodeBGZF, PieceSize: bgzfPerPiece * bgzfPlain},
	trailer: func(out []byte, _ parallel.Summary) []byte { return out },
}

func encodeBGZF(encoder deflate.Encoder, out, piece []byte, last bool) []byte {
	for plain := range slices.Chunk(piece, bgzfPlain) {
		start := len(out)
		out = append(out, bgzfPrefix+"\x00\x00"...) // the size is filled in below
		out = encoder.Encode(out, plain, 0, true)
		if len(out)-start+gzipTrailerLen > bgzfMaxMember { // so store it instead
			out = deflate.NewEncoder(deflate.Options{}).Encode(out[:start+bgzfHeaderLen], plain, 0, true)
		}
		out = appendGzipTrailer(out, summarize(plain))
		le.PutUint16(out[start+len(bgzfPrefix):], uint16(len(out)-start-1))
	}
	if last {
		out = append(out, bgzfEnd...)
	}
	return out
}

func summarize(plain []byte) parallel.Summary {
	return parallel.Summary{Plain: int64(len(plain)), Sum: crc.Update(0, plain)}
}

// BGZFMemberLen returns the size that a BGZF header states, or 0 if in does not
// start with one. Time, flags and system (bytes 4 to 9) may be anything.
func BGZFMemberLen(in []byte) int {
	if len(in) < bgzfHeaderLen || string(in[:4]) != bgzfPrefix[:4] || string(in[10:16]) != bgzfPrefix[10:] {
		return 0
	}
	if n := 1 + int(le.Uint16(in[16:])); n > bgzfHeaderLen+gzipTrailerLen {
		return n
	}
	return 0
}

// A bgzfSplitter makes jobs of whole members. It leaves out the empty ones, so that a
// reader knows whether the last one was the end marker.
type bgzfSplitter struct{}

func (bgzfSplitter) Cut(job, unread []byte) (take int, verdict parallel.Verdict) {
	members := 0
	for ; len(job) > 0; members++ {
		job = job[BGZFMemberLen(job):]
	}
	for ; members < bgzfPerJob; members++ {
		rest := unread[take:]
		n := BGZFMemberLen(rest)
		switch {
		case len(rest) < max(n, bgzfHeaderLen):
			return take, parallel.NeedMore
		case n == 0 || le.Uint32(rest[n-4:]) == 0:
			return take, parallel.Last
		}
		take += n
	}
	return take, parallel.Complete
}

// Decode stops in front of the first member that is not sound.
func (bgzfSplitter) Decode(j *parallel.Job) {
	for rest := j.Input(); len(rest) > 0; rest = j.Input() {
		member := rest[:BGZFMemberLen(rest)]
		data, trailer := member[bgzfHeaderLen:], member[len(member)-gzipTrailerLen:]
		out, start := j.Output(bgzfMaxMember)
		j.Inflater.Reset()
		n, used, stop, _ := j.Inflater.Decode(out[start:], 0, data)
		if stop != inflate.End || used+gzipTrailerLen != len(data) || checkGzipTrailer(trailer, summarize(out[start:][:n])) != nil {
			return
		}
		j.Advance(len(member), start+n)
	}
	j.SetWhole()
}
