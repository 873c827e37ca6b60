package parallel

import (
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"strings"

	"github.com/headstart/headstart/internal/sys"
)

// A sourceKind is a way to leave a source right after the last byte that was consumed.
// As in compress/flate, that is promised for every io.ByteReader.
type sourceKind int

const (
	inexact  sourceKind = iota // no way is needed
	seekable                   // read ahead, and seek back
	peekable                   // look ahead, and consume later
	stepwise                   // read only what is certain to be consumed
)

// A source is a reader, and what is known about it.
type source struct {
	io.Reader
	kind   sourceKind
	peeked int // of the bytes that were read last, those that a peekable source still has

	recent  uint32 // the last four bytes of a stepwise source
	flushed bool   // its last read held the end of a flush

	asked, isFile bool
}

func newSource(src io.Reader) source {
	s := source{Reader: src}
	switch src.(type) {
	case *bytes.Reader, *strings.Reader:
		s.kind = seekable
	case *bufio.Reader, *bytes.Buffer:
		s.kind = peekable
	case io.ByteReader:
		s.kind = stepwise
	}
	return s
}

// read is [sys.ReadSome]. All earlier bytes, and so many more, are certain to be consumed.
func (s *source) read(p []byte, certain int) (n int, err error) {
	switch s.kind {
	case peekable:
		s.consume(0)
		s.peeked, err = s.peek(p)
		return s.peeked, err
	case stepwise:
		n, err = sys.ReadSome(s.Reader, p[:min(len(p), certain)])
		s.flushed = false
		for _, b := range p[:n] {
			s.recent = s.recent<<8 | uint32(b)
			s.flushed = s.flushed || s.recent == 0x0000ffff // flushMark
		}
		return n, err
	}
	return sys.ReadSome(s.Reader, p)
}

func (s *source) peek(p []byte) (int, error) {
	var ahead []byte
	switch src := s.Reader.(type) {
	case *bufio.Reader:
		if _, err := src.Peek(1); err != nil {
			return 0, err
		}
		ahead, _ = src.Peek(src.Buffered()) // it is buffered
	case *bytes.Buffer:
		if ahead = src.Bytes(); len(ahead) == 0 {
			return 0, io.EOF
		}
	}
	return copy(p, ahead), nil
}

// consume takes from a peekable source what was peeked at, except for the last bytes.
func (s *source) consume(except int) {
	n := s.peeked - except
	if n <= 0 {
		return
	}
	s.peeked = except
	switch src := s.Reader.(type) {
	case *bufio.Reader:
		_, _ = src.Discard(n) // it is buffered
	case *bytes.Buffer:
		src.Next(n)
	}
}

// giveBack leaves the last n bytes that were read to the source's next user, if it can.
func (s *source) giveBack(n int) {
	s.consume(n)
	s.peeked = 0
	if s.kind == seekable && n > 0 {
		_, _ = s.Reader.(io.Seeker).Seek(-int64(n), io.SeekCurrent) // it is memory, and was just read
	}
}

// readFreely gives up exactness where it costs time.
func (s *source) readFreely() {
	if s.kind != seekable {
		s.consume(0)
		s.kind = inexact
	}
}

// neverPauses reports whether a read is sure to return without waiting for a writer. Only
// such a source may be read while decoded bytes wait: a writer may be waiting for a reply to them.
func (s *source) neverPauses() bool {
	if s.kind != inexact {
		return s.kind == seekable
	}
	if !s.asked {
		s.asked = true
		switch src := s.Reader.(type) {
		case *io.SectionReader, *bytes.Buffer:
			s.isFile = true
		case interface{ Stat() (fs.FileInfo, error) }:
			info, err := src.Stat()
			s.isFile = err == nil && info != nil && info.Mode().IsRegular()
		}
	}
	return s.isFile
}
