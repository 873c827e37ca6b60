package gzip

import (
	"cmp"
	"errors"
	"io"
	"sync"

	"github.com/headstart/headstart/internal/format"
)

// A Reader decompresses gzip data. Several members in a row read as one stream.
//
// Data from this package, from pgzip, from pigz -i and in BGZF is decoded on several cores,
// if the source cannot pause: a [bytes.Reader], a [strings.Reader], an [io.SectionReader], or
// a reader whose Stat method reports a regular file, such as an [os.File].
//
// A member's checksum comes after its data. So trust the data only once Read has
// returned io.EOF, or WriteTo has returned no error.
//
// Bad data gets the errors of compress/gzip: ErrHeader, ErrChecksum, io.ErrUnexpectedEOF or a
// [compress/flate.CorruptInputError]. An error of the source is returned as it is. All that
// can be decoded comes before an error, and the error is returned again until Reset.
type Reader struct {
	// Header is that of the first member, from NewReader or Reset on.
	Header

	options   ReaderOptions
	oneMember bool
	started   bool
	stream    *stream // nil until the first Reset
	pending   []byte  // decoded, and not yet returned
	size      int64   // of all that was decoded
	between   bool    // a member has ended, and the next has not begun
	err       error   // comes after pending
}

// A stream is the part of a Reader that holds pooled memory.
type stream struct {
	// Programs call Close while another goroutine waits in Read, which compress/gzip
	// survives. Memory that is in use must not go back to the pools then.
	busy sync.Mutex
	format.Members
	dataErr error // what Close returns
}

// NewReader reads the header of the first member of r, and returns a Reader of its data.
// The error is io.EOF if r is empty.
//
// The Reader may read more of r than it needs. If r is an [io.ByteReader], it is left
// right after the data once the Reader has returned io.EOF.
func NewReader(r io.Reader) (*Reader, error) { return newReader(r, ReaderOptions{}) }

func newReader(r io.Reader, options ReaderOptions) (*Reader, error) {
	z := &Reader{options: options}
	if err := z.Reset(r); err != nil {
		return nil, err
	}
	return z, nil
}

// Reset makes z what NewReader(r) would return, except that the options stay.
func (z *Reader) Reset(r io.Reader) error {
	earlier, s := z.Header, z.stream
	if s == nil {
		s = new(stream)
		s.Header.IgnoreFlags = true
	}
	s.busy.Lock()
	defer s.busy.Unlock()
	*z = Reader{options: z.options, stream: s}
	s.dataErr = nil
	s.In.Reset(r, z.workers())
	if err := z.readHeader(); err != nil {
		z.end(err)
		return z.err
	}
	z.Header = decodeHeader(&s.Header, &earlier)
	s.In.Sync()
	return nil
}

func (z *Reader) readHeader() error {
	if err := z.stream.CheckMagic(); err != nil {
		return err
	}
	return z.stream.ReadHeader()
}

// Multistream says whether the Reader goes on after a member, as it does by default.
// Call it before the first Read or WriteTo, since later members may be decoded early.
//
// With false, it returns io.EOF at the end of the member, and leaves a source that is an
// [io.ByteReader] exactly there. For the next member, call Reset with the same source, and
// then Multistream(false) again. Reset returns io.EOF if there is none.
func (z *Reader) Multistream(ok bool) { z.oneMember = !ok }

// Read implements [io.Reader]. It returns what it has decoded before it waits for a source
// that may pause, so a stream that is flushed arrives at once.
func (z *Reader) Read(p []byte) (n int, err error) {
	z.stream.busy.Lock()
	defer z.stream.busy.Unlock()
	z.started = true
	for len(z.pending) == 0 && z.err == nil && len(p) > 0 {
		z.step()
	}
	n = copy(p, z.pending)
	if z.pending = z.pending[n:]; len(z.pending) > 0 {
		return n, nil
	}
	// A caller that knows the size reads no further, and must find the member verified and consumed.
	if z.err == nil && z.stream.AtTrailer() {
		z.step()
	}
	if z.err != nil {
		z.release()
	}
	return n, z.err
}

// WriteTo writes the rest of the data to w. It is faster than Read, since it spares a copy
// and may use large buffers. After an error of w, the Reader fails until Reset.
//
// If the source is a long file, other goroutines may read it and write to w at the same
// time. They end before WriteTo returns.
func (z *Reader) WriteTo(w io.Writer) (n int64, err error) {
	s := z.stream
	s.busy.Lock()
	defer s.busy.Unlock()
	z.started = true
	if z.err == nil {
		s.In.BeginCopy(!z.oneMember)
	}
	out := s.In.NewOutput(w)
	defer func() { // also if the source or w panics
		defer z.release()
		z.err = cmp.Or(z.err, errInterrupted)
		_, _ = out.Close()
	}()
	for {
		if _, err := out.Write(z.pending); err != nil || z.err != nil {
			break
		}
		z.pending = nil
		z.step()
	}
	switch n, err = out.Close(); {
	case err == io.EOF: // from Read, that would mean that all data has come and is verified
		z.err = errInterrupted
	case err != nil:
		z.err = err
	case z.err != io.EOF:
		err = z.err
	}
	return n, err
}

// Close gives the workers back to other streams. It does not close the source, and does
// not verify data that has not been read. It returns the error, if any, that the compressed
// data of a member has met. As in compress/gzip, Read and Reset still work after it.
func (z *Reader) Close() error {
	s := z.stream
	if s == nil || !s.busy.TryLock() {
		return nil
	}
	defer s.busy.Unlock()
	s.In.StopJobs()
	return s.dataErr
}

// step decodes some more, or moves on to the next member. Nothing may be pending.
func (z *Reader) step() {
	s := z.stream
	if z.between {
		if z.oneMember {
			z.err = io.EOF
			return
		}
		if z.between = false; s.StartRun() {
			return
		}
		if err := z.readHeader(); err != nil {
			z.end(err)
		}
		return
	}
	p, err := s.Next()
	if limit := z.options.MaxSize; limit > 0 && int64(len(p)) > limit-z.size {
		p, err = p[:limit-z.size], ErrTooLarge
	}
	z.pending, z.size = p, z.size+int64(len(p))
	switch {
	case err == nil:
	case err == io.EOF && !z.oneMember:
		z.between = true
		if len(p) == 0 {
			s.In.Sync()
			s.In.Rest()
		}
	default:
		if z.err = z.translate(err); s.InData() && !errors.Is(err, ErrTooLarge) {
			s.dataErr = z.err
		}
	}
}

func (z *Reader) translate(err error) error {
	if failure := z.stream.In.Failure(); err == io.EOF || failure != nil && errors.Is(err, failure) {
		return err
	}
	return publicError(err, z.stream.Summary().Packed)
}

// end stops the stream where nothing is pending.
func (z *Reader) end(err error) {
	z.err = z.translate(err)
	z.release()
}

func (z *Reader) release() {
	z.pending = nil
	z.stream.In.Close()
}
