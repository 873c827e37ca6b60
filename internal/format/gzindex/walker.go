package gzindex

import (
	"errors"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/format"
)

const (
	trailerLen = 8
	// chunkSize is how much is decoded before it is summed and counted. It stays in a
	// core's own cache, and is large beside the window that is moved for each chunk.
	chunkSize = 256 << 10
)

type phase int

const (
	atHeader phase = iota
	inData
	atTrailer
)

// An event is what a step of a walker met.
type event int

const (
	needInput event = iota
	needRoom
	sawMarker
	sawEndOfData
	sawHeader
	sawBGZFHeader
	sawTrailer
	sawNoMember // where a header may start, something else does
)

// A walker goes through gzip members that are in memory, from any place where a span can
// start. It checks no trailer, since it may not have seen the whole member.
type walker struct {
	phase    phase
	header   format.GzipHeader
	inflater inflate.Decoder
	out      []byte
	// out[member:end] is the current member's data, as far as it is kept. No match may
	// copy from before it.
	member, end int
}

// reset puts w at the start of a file or of deflate data, with room for size bytes of output.
func (w *walker) reset(at phase, size int) {
	if size += rfc1951.WindowSize; cap(w.out) < size {
		w.out = make([]byte, size, size+size/4) // the next span may be a little longer
	}
	w.phase, w.out, w.member, w.end = at, w.out[:size], 0, 0
	w.inflater.Reset()
}

// window returns the history that a match can copy from.
func (w *walker) window() []byte { return w.out[max(w.member, w.end-rfc1951.WindowSize):w.end] }

// setWindow drops all output, and starts again with the given history.
func (w *walker) setWindow(window []byte) { w.member, w.end = 0, copy(w.out, window) }

// step reads a header or a trailer, or appends up to room bytes to the output.
func (w *walker) step(in []byte, room int) (plain []byte, used int, e event, err error) {
	switch w.phase {
	case atHeader:
		used, e, err = w.readHeader(in)
		return nil, used, e, err
	case atTrailer:
		if len(in) < trailerLen {
			return nil, 0, needInput, nil
		}
		w.phase = atHeader
		return nil, trailerLen, sawTrailer, nil
	}
	start := w.end
	end, used, stop, err := w.inflater.Decode(w.out[w.member:min(start+room, len(w.out))], start-w.member, in)
	w.end = w.member + end
	switch stop {
	case inflate.NeedOutput:
		e = needRoom
	case inflate.Marker:
		e = sawMarker
	case inflate.End:
		w.phase, e = atTrailer, sawEndOfData
	}
	return w.out[start:w.end], used, e, format.Translate(err)
}

func (w *walker) readHeader(in []byte) (used int, e event, err error) {
	length, err := w.header.Parse(in)
	switch {
	case errors.Is(err, format.ErrTruncated):
		return 0, needInput, nil
	case errors.Is(err, format.ErrNotCompressed):
		return 0, sawNoMember, nil
	case err != nil:
		return 0, 0, err
	}
	w.phase, w.member = inData, w.end
	w.inflater.Reset()
	if w.header.IsBGZF() {
		return length, sawBGZFHeader, nil
	}
	return length, sawHeader, nil
}
