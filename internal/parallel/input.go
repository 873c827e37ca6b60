package parallel

import (
	"io"
	"slices"

	"github.com/headstart/headstart/internal/sys"
)

// Reads start small, for small files, and double while the source fills them.
const (
	firstRead = 16 << 10
	fullRead  = 256 << 10
	aheadRead = 512 << 10 // worth waking a thread for
)

// An input is a buffered reader that can take back any amount.
type input struct {
	src      io.Reader
	err      error  // from src; reported, every time, once the buffer is spent
	buf      []byte // buf[next:] is unread
	next     int
	offset   int64
	readSize int

	ahead *aheadReader // nil until the first read ahead
}

// An aheadReader makes one read at a time on another goroutine.
type aheadReader struct {
	buf     []byte // read into from headroom on
	pending bool   // a result is to come, and until then buf is the goroutine's
	read    func() // the goroutine, made once so that starting it allocates nothing
	result  chan readResult
}

func newAheadReader(src io.Reader) *aheadReader {
	a := &aheadReader{result: make(chan readResult, 1)}
	a.read = func() {
		n, err := sys.ReadSome(src, a.buf[headroom:])
		a.result <- readResult{n, err}
	}
	return a
}

type readResult struct {
	n   int
	err error
}

// headroom takes the unread rest of the last buffer: in serial decoding, less than a block header.
const headroom = 1 << 10

// readAhead has another goroutine make the next read.
func (in *input) readAhead() {
	if in.ahead == nil {
		in.ahead = newAheadReader(in.src)
	}
	a := in.ahead
	if a.pending || in.err != nil {
		return
	}
	a.buf = slices.Grow(a.buf[:0], headroom+aheadRead)[:headroom+aheadRead]
	a.pending = true
	go a.read()
}

// takeReadAhead waits for that read. It swaps the two buffers if it can, to spare a copy.
func (in *input) takeReadAhead() (n int) {
	a, rest := in.ahead, in.unread()
	result := <-a.result
	a.pending, in.err = false, result.err
	if len(rest) > headroom {
		in.buf = append(in.buf, a.buf[headroom:][:result.n]...)
		return result.n
	}
	in.next = headroom - len(rest)
	copy(a.buf[in.next:], rest)
	in.buf, a.buf = a.buf[:headroom+result.n], in.buf
	return result.n
}

func (in *input) unread() []byte { return in.buf[in.next:] }

func (in *input) skip(n int) {
	in.next += n
	in.offset += int64(n)
}

// more makes one read, and returns an error only if that brought nothing.
func (in *input) more() error {
	if in.err != nil {
		return in.err
	}
	read := in.read
	if in.ahead != nil && in.ahead.pending {
		read = in.takeReadAhead
	}
	if read() == 0 {
		return in.err
	}
	return nil
}

func (in *input) read() (n int) {
	in.readSize = max(in.readSize, firstRead)
	// The unread bytes move to the front only if as many are spent, so that moving takes linear time.
	if in.next > 0 && in.next >= len(in.unread()) {
		in.buf, in.next = append(in.buf[:0], in.unread()...), 0
	}
	in.buf = slices.Grow(in.buf, in.readSize)
	n, in.err = sys.ReadSome(in.src, in.buf[len(in.buf):][:in.readSize])
	in.buf = in.buf[:len(in.buf)+n]
	if n == in.readSize {
		in.readSize = min(2*in.readSize, fullRead)
	}
	return n
}

// takeBack puts the bytes that were consumed last in front of the unread ones.
func (in *input) takeBack(consumed [][]byte) {
	total := 0
	for _, part := range consumed {
		total += len(part)
	}
	if total > in.next {
		unread := len(in.unread())
		grown := slices.Grow(in.buf[:0], total+unread)[:total+unread]
		copy(grown[total:], in.unread())
		in.buf, in.next = grown, total
	}
	in.skip(-total)
	at := in.next
	for _, part := range consumed {
		at += copy(in.buf[at:], part)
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
		if err := in.more(); err != nil {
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
