// Package lzw decodes the .Z files of compress(1), which compress/lzw cannot.
//
// After a header of three bytes come codes, lowest bit first, that start 9 bits
// wide and widen as the table fills. They are stored in groups of eight, so a
// group takes as many bytes as a code has bits. When the width changes or the
// table is cleared, the rest of the group is padding.
//
// The format has no checksum, length or end mark. Damage shows only where it makes an
// unknown code, and a cut only where it leaves a byte or more of a code, not all zeros.
// Zeros are what tar and dd pad a file with to fill a block. Nothing tells them from
// data, so they decode to zero bytes, as in gzip, and may end in the middle of a code.
package lzw

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/headstart/headstart/internal/sys"
)

const (
	// Magic starts every .Z file.
	Magic = "\x1f\x9d"
	// HeaderLen counts Magic and one byte of flags.
	HeaderLen = len(Magic) + 1
)

const (
	widthMask     = 0x1f
	flagClearable = 0x80 // clearCode is in use

	minWidth   = 9
	maxWidth   = 16
	groupCodes = 8
	literals   = 256
	clearCode  = literals

	// flushSize is the output that is gathered for one write. More saves system calls, and
	// less stays in the CPU's cache.
	flushSize = 128 << 10
	// groupRoom is the most that a group can write: no string outgrows the table.
	groupRoom = groupCodes<<maxWidth + wordLen
	wordLen   = 8
)

// ErrCorrupt is wrapped by every error that blames the data, except for a cut.
var ErrCorrupt = errors.New("corrupt input")

var errUnknownCode = fmt.Errorf("%w: a code is not in the table", ErrCorrupt)

// An entry is a string of the table. The textbook chain has a link for each
// byte; this one has a link for each word, so most strings take one load.
type entry struct {
	tail   uint64 // the last 1 to 8 bytes, so that whole words come before
	length uint32
	head   uint16 // the code of those words
}

type decoder struct {
	table     [1 << maxWidth]entry
	next      int // the first code that is not in the table
	widest    int
	clearable bool
	width     int
	previous  int  // the last code, or -1 at the start and after a clear
	first     byte // of the last code's string
	out       []byte
}

// Decode decodes src, from Magic to the end, and returns how many bytes it wrote.
// All that could be decoded is written, also before an error. That is
// io.ErrUnexpectedEOF, one that wraps ErrCorrupt, or one of src, dst or ctx.
func Decode(ctx context.Context, dst io.Writer, src io.Reader) (written int64, err error) {
	in := bufio.NewReaderSize(src, 64<<10)
	d, err := readHeader(in)
	for err == nil {
		err = d.fill(in)
		n, writeErr := sys.WriteAll(dst, d.out)
		written += int64(n)
		if writeErr != nil {
			return written, writeErr
		}
		if err == io.EOF {
			return written, nil
		}
		if err == nil {
			err = ctx.Err()
		}
	}
	return written, err
}

func readHeader(in io.Reader) (*decoder, error) {
	var header [HeaderLen]byte
	if _, err := io.ReadFull(in, header[:]); err == io.EOF {
		return nil, io.ErrUnexpectedEOF
	} else if err != nil {
		return nil, err
	}
	flags := header[len(Magic)]
	widest := int(flags & widthMask)
	switch {
	case string(header[:len(Magic)]) != Magic:
		return nil, fmt.Errorf("%w: not a .Z file", ErrCorrupt)
	case widest < minWidth || widest > maxWidth:
		return nil, fmt.Errorf("%w: compressed with %d bits, can only handle %d to %d bits", ErrCorrupt, widest, minWidth, maxWidth)
	}
	d := &decoder{widest: widest, clearable: flags&flagClearable != 0, out: make([]byte, 0, flushSize+groupRoom)}
	for b := range literals {
		d.table[b] = entry{tail: uint64(b), length: 1}
	}
	d.clear()
	return d, nil
}

func (d *decoder) clear() {
	d.width, d.previous, d.next = minWidth, -1, literals
	if d.clearable {
		d.next++
	}
}

// fill decodes to d.out until that is worth writing, or a read might wait.
// It returns io.EOF at a proper end.
func (d *decoder) fill(in *bufio.Reader) error {
	d.out = d.out[:0]
	for {
		group, readErr := in.Peek(d.width)
		spareBits, err := d.decodeGroup(group)
		switch {
		case err != nil:
			return err
		case readErr == io.EOF && spareBits >= 8 && !endsInZeros(group, spareBits):
			return io.ErrUnexpectedEOF
		case readErr != nil:
			return readErr
		}
		_, _ = in.Discard(len(group)) // it is buffered
		if len(d.out) >= flushSize || in.Buffered() < d.width {
			return nil
		}
	}
}

// endsInZeros reports whether the last n bits of group are all zero.
func endsInZeros(group []byte, n int) bool {
	first := 8*len(group) - n
	return group[first/8]>>(first%8) == 0 && len(bytes.TrimRight(group[first/8+1:], "\x00")) == 0
}

// decodeGroup decodes a group, which may be short, and returns its unused bits.
func (d *decoder) decodeGroup(group []byte) (spareBits int, err error) {
	var padded [maxWidth + 4]byte
	bits, bit, width := 8*copy(padded[:], group), 0, d.width
	for bit+width <= bits {
		code := int(binary.LittleEndian.Uint32(padded[bit>>3:])>>(bit&7)) & (1<<width - 1)
		bit += width
		if code == clearCode && d.clearable {
			d.clear()
			break
		}
		if err := d.decodeCode(code); err != nil {
			return 0, err
		}
		// A table of 9 bits widens its codes once all the same, as compress's does.
		if d.next == 1<<width && (width < d.widest || width == minWidth) {
			d.width++
			break
		}
	}
	return bits - bit, nil
}

// decodeCode appends a code's string. Each code but the first also defines the
// next entry: the previous string and the first byte of this one.
func (d *decoder) decodeCode(code int) error {
	grows := d.previous >= 0 && d.next < 1<<d.widest
	switch {
	case code < d.next:
		d.emit(code)
		if grows {
			d.define()
		}
	case code == d.next && grows:
		// The string starts with the previous one, so it has the same first byte.
		d.define()
		d.emit(code)
	default:
		return errUnknownCode
	}
	d.previous = code
	return nil
}

func (d *decoder) define() {
	e := d.table[uint16(d.previous)]
	if used := e.length % wordLen; used == 0 {
		e.head, e.tail = uint16(d.previous), uint64(d.first)
	} else {
		e.tail |= uint64(d.first) << (8 * used)
	}
	e.length++
	d.table[uint16(d.next)] = e
	d.next++
}

func (d *decoder) emit(code int) {
	e := &d.table[uint16(code)]
	start, length := len(d.out), int(e.length)
	room := d.out[start:cap(d.out)]
	for at := (length - 1) &^ (wordLen - 1); at >= 0; at -= wordLen {
		binary.LittleEndian.PutUint64(room[at:], e.tail)
		e = &d.table[e.head]
	}
	d.out, d.first = d.out[:start+length], room[0]
}
