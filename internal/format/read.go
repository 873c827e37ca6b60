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
	members Members
	in      *parallel.Decoder // that of members
	out     parallel.Output

	started  bool
	first    Header
	firstErr error
	unknown  bool // the input begins with no member, and none of it is consumed

	format Format // of the current member
	zip    zipEntry
	trial  *zlibTrial
	totals Totals
}

// NewReader returns a Reader that has read nothing yet. Threads of 0 means GOMAXPROCS.
func NewReader(src io.Reader, threads int) *Reader {
	r := new(Reader)
	r.in = &r.members.In
	r.in.Reset(src, parallel.OwnWorkers(threads))
	r.in.BeginCopy(true)
	return r
}

// Close lets go of the Reader's memory. It does not close the source, and after an
// error one read of it may still be under way.
func (r *Reader) Close() { r.in.Abandon() }

// Header reads the header of the first member, and gives the same answer every
// time. Input in no format of ours gets ErrNotCompressed, a *ForeignError or, if
// it is shorter than two bytes, ErrTruncated; DecodeOrCopy may follow all the same.
func (r *Reader) Header() (Header, error) {
	if !r.started {
		r.started = true
		r.firstErr = r.translate(r.readFirstHeader())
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
		h := &r.members.Header
		r.first = Header{Format: r.format, Name: string(h.Name), Comment: string(h.Comment), ModTime: h.ModTime()}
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
		err = r.members.ReadHeader()
		r.format = r.members.Header.format()
	case Zlib:
		_, err = r.in.Discard(zlibHeaderLen)
	case Zip:
		err = r.zip.read(r.in)
	}
	return err
}

// Decode writes the data of all members to dst, and verifies it. Zeros may follow
// the last one. All that could be decoded is written, also before an error, and
// after ErrTrailingGarbage, ErrSeveralEntries and ErrNoEndMarker it is complete. Errors of
// the source, dst and ctx are returned as they are.
func (r *Reader) Decode(ctx context.Context, dst io.Writer) (Totals, error) {
	r.out = r.in.NewOutput(dst)
	err := r.decodeMembers(ctx, &r.out)
	if err == nil {
		err = r.skipZeros(ctx)
	}
	if err == nil && r.lacksEndMarker() {
		err = errNoEndMarker
	}
	return r.finish(err)
}

// DecodeOrCopy is Decode as gzip -cdf has it: input that is not compressed is
// copied to dst, and so is whatever follows the last member of any format but zip.
// Of the foreign formats, only those that gzip would decode are refused.
func (r *Reader) DecodeOrCopy(ctx context.Context, dst io.Writer) (Totals, error) {
	r.out = r.in.NewOutput(dst)
	err := r.decodeMembers(ctx, &r.out)
	if r.unknown {
		if foreign := r.detectForeign(); foreign == nil || !foreign.readByGzip {
			err = nil
		}
	}
	switch {
	case err != nil:
	case r.format == Zip:
		err = r.skipZeros(ctx)
	case r.lacksEndMarker() && r.atEnd():
		err = errNoEndMarker
	default:
		err = r.copyRest(ctx, &r.out)
	}
	return r.finish(err)
}

var errNoEndMarker = fmt.Errorf("%w: %w", ErrTruncated, ErrNoEndMarker)

// lacksEndMarker reports whether the last member was BGZF, and not the empty one that ends a file.
func (r *Reader) lacksEndMarker() bool { return r.format == BGZF && r.members.lastHadData }

func (r *Reader) finish(err error) (Totals, error) {
	r.totals.Packed = r.in.Offset()
	if _, writeErr := r.out.Close(); writeErr != nil {
		return r.totals, writeErr
	}
	return r.totals, r.translate(err)
}

// translate blames the source, if it has failed, for what looks like the end of the members.
func (r *Reader) translate(err error) error {
	failure := r.in.Failure()
	if failure != nil && (errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, ErrTrailingGarbage)) {
		return failure
	}
	return Translate(err)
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
		if r.format == BGZF {
			r.totals.Sum = 0 // that of the end marker
		}
		if isFirst {
			r.totals.Framing = r.in.Offset() - s.Packed
		}
		if err != nil || r.format == Zip {
			return err
		}
		if r.format == BGZF && r.members.StartRun() {
			err := drain(ctx, dst, r.members.Next)
			r.totals.Plain += r.members.Summary().Plain
			if err != nil {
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
	err := drain(ctx, dst, r.members.Next)
	return r.members.Summary(), err
}

// inflate decodes a raw deflate stream.
func (r *Reader) inflate(ctx context.Context, dst io.Writer, sum parallel.Checksum) (parallel.Summary, error) {
	r.in.StartStream(sum, 0)
	err := drain(ctx, dst, r.in.Next)
	return r.in.Summary(), err
}

// drain writes what next returns, up to io.EOF.
func drain(ctx context.Context, dst io.Writer, next func() ([]byte, error)) error {
	for ctx.Err() == nil {
		p, err := next()
		if _, writeErr := dst.Write(p); writeErr != nil {
			return writeErr
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// A peeker is buffered input.
type peeker interface {
	Peek(n int) ([]byte, error)
	Discard(n int) (int, error)
}

// take consumes n bytes, which stay valid until the input is used again.
func take(in peeker, n int) ([]byte, error) {
	p, err := in.Peek(n)
	if err != nil {
		return nil, err
	}
	_, err = in.Discard(n)
	return p, err
}
