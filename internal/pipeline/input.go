package pipeline

import (
	"io"
	"slices"

	"github.com/headstart/headstart/internal/strictio"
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

	spare   []byte
	reading chan readResult // not nil while a goroutine reads into spare[headroom:]
}

type readResult struct {
	n   int
	err error
}

// headroom takes the unread rest of the last buffer: in serial decoding, less than a block header.
const headroom = 1 << 10

// readAhead has another goroutine make the next read.
func (in *input) readAhead() {
	if in.reading != nil || in.err != nil {
		return
	}
	in.spare = slices.Grow(in.spare[:0], headroom+aheadRead)[:headroom+aheadRead]
	in.reading = make(chan readResult, 1)
	go func(src io.Reader, p []byte, result chan<- readResult) {
		n, err := strictio.Read(src, p)
		result <- readResult{n, err}
	}(in.src, in.spare[headroom:], in.reading)
}

func (in *input) takeReadAhead() (n int) {
	result, rest := <-in.reading, in.unread()
	in.reading, in.err = nil, result.err
	if len(rest) > headroom {
		in.buf = append(in.buf, in.spare[headroom:][:result.n]...)
		return result.n
	}
	in.next = headroom - len(rest)
	copy(in.spare[in.next:], rest)
	in.buf, in.spare = in.spare[:headroom+result.n], in.buf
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
	if in.reading != nil {
		read = in.takeReadAhead
	}
	if read() == 0 {
		return in.err
	}
	return nil
}

func (in *input) read() (n int) {
	in.readSize = max(in.readSize, firstRead)
	if in.next > 0 && in.next >= len(in.unread()) {
		in.buf, in.next = append(in.buf[:0], in.unread()...), 0
	}
	in.buf = slices.Grow(in.buf, in.readSize)
	n, in.err = strictio.Read(in.src, in.buf[len(in.buf):][:in.readSize])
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
