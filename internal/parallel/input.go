package parallel

import (
	"io"
	"time"
)

// Reads start small, for small streams, and double while the source fills them.
const (
	firstRead = 4 << 10
	smallRead = 16 << 10  // the most that a stream may hold between calls
	largeRead = 256 << 10 // during a copy, and for jobs
)

// An input is a buffered reader that can take back any amount.
type input struct {
	source   source
	err      error // from the source; reported, every time, once the buffer is spent
	buf      *buffer
	next     int // the first unread byte of buf
	offset   int64
	readSize int
	maxRead  int

	mayPrefetch bool // a helper may read ahead
	stopwatch   stopwatch
	prefetcher  *prefetcher
}

func (in *input) unread() []byte { return in.buf.data()[in.next:] }

func (in *input) skip(n int) {
	in.next += n
	in.offset += int64(n)
}

// more makes one read, and returns an error only if that brought nothing. The caller
// is sure to consume all that is unread, and so many bytes more.
func (in *input) more(certain int) error {
	var n int
	switch {
	case in.err != nil:
	case in.prefetcher != nil:
		n = in.accept(<-in.prefetcher.reads)
	case in.mayPrefetch && in.readSize == largeRead:
		began := time.Now()
		n = in.read(certain)
		// A pipe or a socket reads ahead by itself, and may pause for ever.
		if in.stopwatch.isSlow(began, n) && in.source.neverPauses() {
			in.startPrefetcher()
		}
	default:
		n = in.read(certain)
	}
	if n == 0 {
		return in.err
	}
	return nil
}

func (in *input) read(certain int) (n int) {
	in.readSize = min(max(in.readSize, firstRead), in.maxRead)
	in.makeRoom(in.readSize)
	have := len(in.buf.bytes)
	n, in.err = in.source.read(in.buf.bytes[have:have+in.readSize], certain)
	in.buf.bytes = in.buf.bytes[:have+n]
	if n == in.readSize {
		in.readSize = min(4*in.readSize, in.maxRead)
	}
	return n
}

// makeRoom sees to it that n bytes fit after the unread ones. It also gives up a buffer
// that has grown far larger than reads need.
func (in *input) makeRoom(n int) {
	rest, size := in.unread(), cap(in.buf.data())
	switch need := len(rest) + n; {
	case need > size || size > 4*max(need, in.maxRead):
		in.moveTo(newBuffer(need), 0)
	case in.next+need > size:
		in.buf.bytes, in.next = append(in.buf.bytes[:0], rest...), 0
	}
}

// moveTo puts the unread bytes at an offset of another buffer, which replaces the current one.
func (in *input) moveTo(b *buffer, at int) {
	end := at + len(in.unread())
	b.bytes = b.bytes[:max(end, len(b.bytes))]
	copy(b.bytes[at:end], in.unread())
	free(&in.buf)
	in.buf, in.next = b, at
}

// takeBack puts the bytes that were consumed last in front of the unread ones.
func (in *input) takeBack(consumed [][]byte) {
	total := 0
	for _, part := range consumed {
		total += len(part)
	}
	if total == 0 {
		return
	}
	if total > in.next {
		in.moveTo(newBuffer(total+len(in.unread())), total)
	}
	in.skip(-total)
	at := in.next
	for _, part := range consumed {
		at += copy(in.buf.bytes[at:], part)
	}
}

// Offset returns how many bytes have been consumed.
func (in *input) Offset() int64 { return in.offset }

// Failure returns the error that ended the source, or nil if there is none yet or it is io.EOF.
func (in *input) Failure() error {
	if in.err == io.EOF {
		return nil
	}
	return in.err
}

// Peek returns the next n bytes without consuming them, or fewer and the reason.
// They stay valid until the next call of any method.
func (in *input) Peek(n int) ([]byte, error) {
	for len(in.unread()) < n {
		if err := in.more(n - len(in.unread())); err != nil {
			return in.unread(), err
		}
	}
	return in.unread()[:n], nil
}

// Discard consumes n bytes, or fewer and says why.
func (in *input) Discard(n int) (discarded int, err error) {
	for discarded < n {
		if _, err := in.Peek(1); err != nil {
			return discarded, err
		}
		step := min(n-discarded, len(in.unread()))
		in.skip(step)
		discarded += step
	}
	return discarded, nil
}

// Read implements io.Reader.
func (in *input) Read(p []byte) (int, error) {
	if _, err := in.Peek(min(1, len(p))); err != nil {
		return 0, err
	}
	n := copy(p, in.unread())
	in.skip(n)
	return n, nil
}

// ReadByte implements io.ByteReader.
func (in *input) ReadByte() (byte, error) {
	next, err := in.Peek(1)
	if err != nil {
		return 0, err
	}
	in.skip(1)
	return next[0], nil
}
