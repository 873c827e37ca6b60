package format

import (
	"context"
	"encoding/binary"
	"hash/adler32"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/parallel"
)

const (
	usualZlibHeader = "\x78\x9c"

	zlibHeaderLen  = 2
	zlibTrailerLen = 4
	zlibDeflate32K = 0x78
	zlibDictionary = 1 << 5
	zlibModulus    = 31 // the header is a multiple of it

	// Bytes that are not deflate break its rules within a few dozen. A longer
	// trial would only keep a slow pipe waiting.
	trialInput  = 512
	trialOutput = 32 << 10
)

func zlibFrame(level int) frame {
	var hint uint16
	switch {
	case level >= 7:
		hint = 3
	case level == 6:
		hint = 2
	case level >= 2:
		hint = 1
	}
	header := zlibDeflate32K<<8 | hint<<6
	header += zlibModulus - header%zlibModulus
	return frame{binary.BigEndian.AppendUint16(nil, header), parallel.Layout{Sum: parallel.Adler32}, func(out []byte, s parallel.Summary) []byte {
		return binary.BigEndian.AppendUint32(out, s.Sum)
	}}
}

// hasZlibHeader leaves out streams that need a dictionary, which no file can supply.
func hasZlibHeader(p []byte) bool {
	return len(p) >= zlibHeaderLen && p[0]&0x0f == methodDeflate && p[0] <= zlibDeflate32K &&
		p[1]&zlibDictionary == 0 && binary.BigEndian.Uint16(p)%zlibModulus == 0
}

// passesZlibTrial tells zlib from other data that begins like it, as "x^2" and
// "HKEY" do, by decoding the start. Where that neither fails nor reaches a right
// checksum, the data is zlib (long, cut or damaged) unless it reads as text.
func (r *Reader) passesZlibTrial(start []byte) bool {
	if r.trial == nil {
		r.trial = new(zlibTrial)
	}
	t, stream := r.trial, start[zlibHeaderLen:]
	t.inflater.Reset()
	n, used, stop, err := t.inflater.Decode(t.out[:], 0, stream)
	for stop == inflate.Marker {
		stream = stream[used:]
		n, used, stop, err = t.inflater.Decode(t.out[:], n, stream)
	}
	if err != nil {
		return false
	}
	if rest := stream[used:]; stop == inflate.End && len(rest) >= zlibTrailerLen &&
		binary.BigEndian.Uint32(rest) == adler32.Checksum(t.out[:n]) {
		return true
	}
	return !readsAsText(start)
}

type zlibTrial struct {
	inflater inflate.Decoder
	out      [trialOutput]byte
}

// readsAsText accepts any 8-bit encoding, but only in a sample too long to lack
// control codes by chance.
func readsAsText(p []byte) bool {
	isControl := func(b byte) bool { return b < '\a' || '\r' < b && b < ' ' && b != '\x1b' }
	return !slices.ContainsFunc(p, isControl) && (len(p) >= 64 || utf8.Valid(p))
}

// decodeZlib decodes the data and trailer of a stream.
func (r *Reader) decodeZlib(ctx context.Context, dst io.Writer) (parallel.Summary, error) {
	s, err := r.inflate(ctx, dst, parallel.Adler32)
	if err != nil {
		return s, err
	}
	trailer, err := take(r.in, zlibTrailerLen)
	if err == nil && binary.BigEndian.Uint32(trailer) != s.Sum {
		err = ErrChecksum
	}
	return s, err
}
