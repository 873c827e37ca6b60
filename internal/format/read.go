package format

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/headstart/headstart/internal/codec/lzw"
	"github.com/headstart/headstart/internal/parallel"
)

// A Reader decodes one compressed file, in any format that it knows. Call Header
// if it is wanted, then one of Decode and DecodeOrCopy, once.
type Reader struct {
	source source
	in     *parallel.Decoder

	started  bool
	first    Header
	firstErr error
	unknown  bool // the input begins with no member, and none of it is consumed

	format Format // of the current member
	gzip   gzipHeader
	zip    zipEntry
	trial  *zlibTrial
	totals Totals
}

// A source remembers the last bytes of its reader. Another goroutine may be reading ahead,
// so they may be looked at only once the input has met its end.
type source struct {
	io.Reader
	tail [gzipTrailerLen]byte
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	fresh := min(n, len(s.tail))
	kept := copy(s.tail[:], s.tail[fresh:])
	copy(s.tail[kept:], p[n-fresh:n])
	return n, err
}

// NewReader returns a Reader that has read nothing yet. Threads of 0 means GOMAXPROCS.
func NewReader(src io.Reader, threads int) *Reader {
	r := &Reader{source: source{Reader: src}}
	r.in = parallel.NewDecoder(&r.source, threads)
	return r
}

// Close lets go of the Reader's memory. It does not close the source.
func (r *Reader) Close() { r.in.Close() }

// Header reads the header of the first member, and gives the same answer every
// time. Input in no format of ours gets ErrNotCompressed, a *ForeignError or, if
// it is shorter than two bytes, ErrTruncated; DecodeOrCopy may follow all the same.
func (r *Reader) Header() (Header, error) {
	if !r.started {
		r.started = true
		r.firstErr = translate(r.readFirstHeader())
	}
	return r.first, r.firstErr
}

func (r *Reader) readFirstHeader() error {
	format, found := r.detect()
	if !found {
		r.unknown = true
		return r.explainStart()
	}
	if err := r.readHeader(format); err != nil {
		return err
	}
	switch format {
	case Gzip:
		r.first = r.gzip.header()
	case Zip:
		r.first = r.zip.Header
	default:
		r.first.Format = format
	}
	return nil
}

func (r *Reader) readHeader(format Format) (err error) {
	r.format = format
	switch format {
	case Gzip:
		err = r.gzip.read(r.in)
		r.format = r.gzip.format()
	case Zlib:
		_, err = r.in.Discard(zlibHeaderLen)
	case Zip:
		err = r.zip.read(r.in)
	}
	return err
}

// Decode writes the data of all members to dst, and verifies it. Zeros may follow
// the last one. All that could be decoded is written, also before an error, and
// after ErrTrailingGarbage and ErrSeveralEntries it is complete. Errors of the
// source, dst and ctx are returned as they are.
func (r *Reader) Decode(ctx context.Context, dst io.Writer) (Totals, error) {
	err := r.decodeMembers(ctx, dst)
	if err == nil {
		err = r.skipZeros(ctx)
	}
	return r.finish(err)
}

// DecodeOrCopy is Decode as gzip -cdf has it: input that is not compressed is
// copied to dst, and so is whatever follows the last member of any format but zip.
// Of the foreign formats, only those that gzip would decode are refused.
func (r *Reader) DecodeOrCopy(ctx context.Context, dst io.Writer) (Totals, error) {
	err := r.decodeMembers(ctx, dst)
	if r.unknown {
		if foreign := r.detectForeign(); foreign == nil || !foreign.readByGzip {
			err = nil
		}
	}
	switch {
	case err != nil:
	case r.format == Zip:
		err = r.skipZeros(ctx)
	default:
		err = r.copyRest(ctx, dst)
	}
	return r.finish(err)
}

func (r *Reader) finish(err error) (Totals, error) {
	r.totals.Packed = r.in.Offset()
	if errors.Is(err, ErrTrailingGarbage) && r.in.Failure() != nil {
		err = r.in.Failure() // what could not be read may have been a member
	}
	return r.totals, translate(err)
}

// decodeMembers stops in front of the first thing that is no member.
func (r *Reader) decodeMembers(ctx context.Context, dst io.Writer) error {
	if _, err := r.Header(); err != nil {
		return err
	}
	for isFirst := true; ; isFirst = false {
		s, err := r.decodeMember(ctx, dst)
		r.totals.Plain += s.Plain
		r.totals.Sum = s.Sum
		if isFirst {
			r.totals.Framing = r.in.Offset() - s.Packed
		}
		if err != nil || r.format == Zip {
			return err
		}
		if r.format == BGZF {
			if err := r.decodeBGZFRun(ctx, dst); err != nil {
				return err
			}
		}
		format, found := r.detect()
		if !found {
			return nil
		}
		if err := r.readHeader(format); err != nil {
			return err
		}
	}
}

func (r *Reader) decodeMember(ctx context.Context, dst io.Writer) (parallel.Summary, error) {
	switch r.format {
	case Zlib:
		return r.decodeZlib(ctx, dst)
	case Zip:
		return r.decodeZip(ctx, dst)
	case LZW:
		start := r.in.Offset() + int64(lzw.HeaderLen)
		n, err := lzw.Decode(ctx, dst, r.in)
		return parallel.Summary{Plain: n, Packed: max(r.in.Offset()-start, 0)}, err
	}
	return r.decodeGzip(ctx, dst)
}

var errNoEndMarker = fmt.Errorf("%w: the BGZF end marker is missing", ErrTruncated)

// decodeBGZFRun takes the members that can be decoded in parallel. BGZF ends with
// an empty member, so that a cut between two members shows.
func (r *Reader) decodeBGZFRun(ctx context.Context, dst io.Writer) error {
	s, err := r.in.InflateBGZF(ctx, dst)
	r.totals.Plain += s.Plain
	r.totals.Sum = 0
	if err != nil {
		return err
	}
	if r.atEnd() && r.source.tail != [gzipTrailerLen]byte{} {
		return errNoEndMarker
	}
	return nil
}

// take consumes n bytes, which stay valid until the input is used again.
func take(in *parallel.Decoder, n int) ([]byte, error) {
	p, err := in.Peek(n)
	if err != nil {
		return nil, err
	}
	_, err = in.Discard(n)
	return p, err
}
