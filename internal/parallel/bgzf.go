package parallel

import (
	"context"
	"encoding/binary"
	"io"
	"slices"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/inflate"
)

// BGZF is a series of gzip members of at most 64 KiB, each of which states its
// size in its header, with an empty one at the end.
const (
	bgzfPrefix     = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"
	bgzfHeaderLen  = len(bgzfPrefix) + 2
	bgzfTrailerLen = 8
	bgzfEnd        = bgzfPrefix + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	bgzfMaxMember  = 64 << 10
	bgzfPlain      = 0xff00 // so that even a stored member fits
	bgzfPerPiece   = 8
	bgzfPerJob     = 16
)

// BGZF writes src to dst as a whole BGZF file.
func (c *Compressor) BGZF(ctx context.Context, dst io.Writer, src io.Reader) (Summary, error) {
	s := stream{Compressor: c, dst: dst, cutter: cutter{src: src, pieceSize: bgzfPerPiece * bgzfPlain}, encode: encodeBGZF}
	return s.run(ctx)
}

func encodeBGZF(encoder deflate.Encoder, p *piece) {
	out := p.packed
	for plain := range slices.Chunk(p.data, bgzfPlain) {
		start := len(out)
		out = append(out, bgzfPrefix+"\x00\x00"...) // the size is filled in below
		out = encoder.Encode(out, plain, 0, true)
		if len(out)-start+bgzfTrailerLen > bgzfMaxMember { // so store it instead
			out = deflate.NewEncoder(deflate.Options{}).Encode(out[:start+bgzfHeaderLen], plain, 0, true)
		}
		out = binary.LittleEndian.AppendUint32(out, CRC32.of(plain))
		out = binary.LittleEndian.AppendUint32(out, uint32(len(plain)))
		binary.LittleEndian.PutUint16(out[start+len(bgzfPrefix):], uint16(len(out)-start-1))
	}
	if p.last {
		out = append(out, bgzfEnd...)
	}
	p.packed = out
}

// bgzfMemberLen returns the size that a BGZF header states, or 0 if in does not
// start with one. Time, flags and system (bytes 4 to 9) may be anything.
func bgzfMemberLen(in []byte) int {
	if len(in) < bgzfHeaderLen || string(in[:4]) != bgzfPrefix[:4] || string(in[10:16]) != bgzfPrefix[10:] {
		return 0
	}
	if n := 1 + int(binary.LittleEndian.Uint16(in[16:])); n > bgzfHeaderLen+bgzfTrailerLen {
		return n
	}
	return 0
}

// InflateBGZF decodes and verifies as many whole, sound BGZF members as come
// next, which may be none, and stops in front of anything else. The caller
// then meets any fault in the ordinary way, so it is reported the same at every
// thread count.
func (d *Decoder) InflateBGZF(ctx context.Context, dst io.Writer) (Summary, error) {
	if !d.mayRunAhead() || d.peekBGZF() == nil {
		return Summary{}, nil
	}
	start := d.Offset()
	out := newOutput(dst, CRC32)
	_, err := d.runJobs(ctx, &out, d.cutBGZF, decodeBGZF)
	out.summary.Packed = d.Offset() - start
	return out.summary, err
}

// peekBGZF returns the next member if it looks like BGZF and is all there.
func (d *Decoder) peekBGZF() []byte {
	header, _ := d.Peek(bgzfHeaderLen) // an error comes again when its bytes are needed
	n := bgzfMemberLen(header)
	member, err := d.Peek(n)
	if n == 0 || err != nil {
		return nil
	}
	return member
}

func (d *Decoder) cutBGZF(j *job) (more bool) {
	for range bgzfPerJob {
		member := d.peekBGZF()
		if member == nil {
			return false
		}
		j.in = append(j.in, member...)
		d.skip(len(member))
	}
	return true
}

// decodeBGZF stops in front of the first member that is not sound.
func decodeBGZF(j *job) {
	for j.used < len(j.in) {
		rest := j.in[j.used:]
		member := rest[:bgzfMemberLen(rest)]
		trailer := member[len(member)-bgzfTrailerLen:]
		room := j.out[j.end:][:bgzfMaxMember]
		j.inflater.Reset()
		n, used, stop, _ := j.inflater.Decode(room, 0, member[bgzfHeaderLen:])
		if stop != inflate.End || bgzfHeaderLen+used+bgzfTrailerLen != len(member) ||
			binary.LittleEndian.Uint32(trailer) != CRC32.of(room[:n]) ||
			binary.LittleEndian.Uint32(trailer[4:]) != uint32(n) {
			return
		}
		j.sum = CRC32.join(j.sum, binary.LittleEndian.Uint32(trailer), n)
		j.end += n
		j.used += len(member)
	}
	j.whole = true
}
