package pipeline

import (
	"io"
	"slices"
)

// Reads start small, for small files, and double while the source fills them.
const (
	firstRead = 16 << 10
	fullRead  = 256 << 10
)

// An input is a buffered reader that can take back any amount.
type input struct {
	src      io.Reader
	err      error  // from src; reported, every time, once the buffer is spent
	buf      []byte // buf[next:] is unread
	next     int
	offset   int64
	readSize int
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
	in.readSize = max(in.readSize, firstRead)
	if in.next > 0 && in.next >= len(in.unread()) {
		in.buf, in.next = append(in.buf[:0], in.unread()...), 0
	}
	in.buf = slices.Grow(in.buf, in.readSize)
	var n int
	n, in.err = readSome(in.src, in.buf[len(in.buf):][:in.readSize])
	in.buf = in.buf[:len(in.buf)+n]
	if n == in.readSize {
		in.readSize = min(2*in.readSize, fullRead)
	}
	if n == 0 {
		return in.err
	}
	return nil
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
