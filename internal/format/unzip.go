package format

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/sys"
)

// A zipEntry is what a local header says.
type zipEntry struct {
	Header
	stated        parallel.Summary // may be all zero if there is a descriptor
	hasDescriptor bool
}

func (e *zipEntry) read(in *parallel.Decoder) error {
	p, err := take(in, zipLocalLen)
	if err != nil {
		return err
	}
	flags, method := le.Uint16(p[6:]), le.Uint16(p[8:])
	switch {
	case flags&zipEncrypted != 0:
		return fmt.Errorf("encrypted file -- use unzip (%w)", ErrUnsupported)
	case method != methodStore && method != methodDeflate:
		return fmt.Errorf("first entry not deflated or stored -- use unzip (method %d is %w)", method, ErrUnsupported)
	}
	*e = zipEntry{
		Header:        Header{Format: Zip, ModTime: unpackDOSTime(le.Uint32(p[10:])), Stored: method == methodStore},
		stated:        parallel.Summary{Sum: le.Uint32(p[14:]), Packed: int64(le.Uint32(p[18:])), Plain: int64(le.Uint32(p[22:]))},
		hasDescriptor: flags&zipHasDescriptor != 0,
	}
	nameLen, extraLen := int(le.Uint16(p[26:])), int(le.Uint16(p[28:]))
	p, err = take(in, nameLen+extraLen)
	if err != nil {
		return err
	}
	e.Name = string(p[:nameLen])
	return e.readExtra(p[nameLen:])
}

func (e *zipEntry) readExtra(extra []byte) error {
	if p := findExtra(extra, extraUnixTime); len(p) >= 5 && p[0]&hasModTime != 0 {
		// Some writers mean a time before 1970 by the top bit, and some one after 2038.
		if seconds := le.Uint32(p[1:]); seconds <= math.MaxInt32 || e.ModTime.Year() >= 2038 {
			e.ModTime = unpackTime(seconds)
		}
	}
	wide := findExtra(extra, extraZip64)
	for _, size := range []*int64{&e.stated.Plain, &e.stated.Packed} {
		if *size == zipOverflow && len(wide) >= 8 {
			*size, wide = int64(le.Uint64(wide)), wide[8:]
		}
		if *size < 0 {
			return ErrLength
		}
	}
	return nil
}

// decodeZip decodes the entry, and reads the archive to its end.
func (r *Reader) decodeZip(ctx context.Context, dst io.Writer) (s parallel.Summary, err error) {
	if r.zip.Stored {
		s, err = r.copyStored(ctx, dst)
	} else {
		s, err = r.inflate(ctx, dst, parallel.CRC32)
	}
	switch {
	case err != nil:
	case r.zip.hasDescriptor:
		err = r.checkDescriptor(s)
	case s.Sum != r.zip.stated.Sum:
		err = ErrChecksum
	case s != r.zip.stated:
		err = ErrLength
	}
	if err != nil {
		return s, err
	}
	return s, r.readDirectory(s.Sum)
}

const (
	storedChunk       = 128 << 10
	longestDescriptor = zipMagicLen + 4 + 8 + 8
)

// copyStored copies an entry that is not compressed. If it was streamed, nothing
// marks its end but a descriptor that agrees with all that came before.
func (r *Reader) copyStored(ctx context.Context, dst io.Writer) (s parallel.Summary, err error) {
	size := r.zip.stated.Packed
	streamed := r.zip.hasDescriptor && (size == 0 || size == zipOverflow)
	if streamed {
		size = math.MaxInt64
	}
	for s.Plain < size {
		if err := ctx.Err(); err != nil {
			return s, err
		}
		p, readErr := r.in.Peek(int(min(size-s.Plain, storedChunk)))
		if streamed {
			if at := findDescriptor(p, s); at >= 0 {
				p, size, readErr = p[:at], s.Plain+int64(at), nil
			} else if readErr == nil {
				p = p[:len(p)-longestDescriptor] // one may begin there
			}
		}
		n, err := sys.WriteAll(dst, p)
		s = extendStored(s, p[:n])
		_, _ = r.in.Discard(n) // it is buffered
		if err != nil {
			return s, err
		} else if readErr != nil {
			return s, readErr
		}
	}
	return s, nil
}

func extendStored(s parallel.Summary, p []byte) parallel.Summary {
	n := s.Plain + int64(len(p))
	return parallel.Summary{Plain: n, Packed: n, Sum: crc.Update(s.Sum, p)}
}

// findDescriptor returns where in p the stored data ends, or -1. The summary is
// of the data before p.
func findDescriptor(p []byte, s parallel.Summary) int {
	for summed, from := 0, 0; ; from++ {
		i := bytes.Index(p[from:], []byte(zipDescriptorMagic))
		if i < 0 || from+i+longestDescriptor > len(p) {
			return -1
		}
		from += i
		s, summed = extendStored(s, p[summed:from]), from
		if fields := p[from+zipMagicLen:]; le.Uint32(fields) == s.Sum && le.Uint32(fields[4:]) == uint32(s.Packed) {
			return from
		}
	}
}

// checkDescriptor accepts all four forms, with or without magic and of either
// width, since no header tells reliably which one a writer chose. The wide form
// goes first: for an empty entry the narrow one is a prefix of it.
func (r *Reader) checkDescriptor(s parallel.Summary) error {
	p, err := r.in.Peek(longestDescriptor)
	if err != nil {
		return err // even the shortest has a directory after it
	}
	mismatch := ErrChecksum
	for _, magic := range []string{zipDescriptorMagic, ""} {
		for _, wide := range []bool{true, false} {
			want := record(magic).bytes(descriptor(s, wide))
			if bytes.HasPrefix(p, want) {
				_, err := r.in.Discard(len(want))
				return err
			}
			if bytes.HasPrefix(p, want[:len(magic)+crc32.Size]) {
				mismatch = ErrLength
			}
		}
	}
	return mismatch
}

// readDirectory reads all that follows the entry, to be sure that it is the only
// one and that the archive is whole.
func (r *Reader) readDirectory(sum uint32) error {
	for listed := false; ; {
		magic, err := r.in.Peek(zipMagicLen)
		if err != nil {
			return err
		}
		var fixedLen int
		kind := string(magic)
		switch {
		case kind == zipLocalMagic, kind == zipCentralMagic && listed:
			return ErrSeveralEntries
		case kind == zipCentralMagic:
			fixedLen, listed = zipCentralLen, true
		case listed:
			fixedLen = closingRecordLens[kind]
		}
		if fixedLen == 0 {
			return ErrTrailingGarbage
		}
		p, err := take(r.in, fixedLen)
		if err != nil {
			return err
		}
		rest, err := checkRecord(kind, p, sum)
		if err != nil {
			return err
		}
		if _, err := r.in.Discard(rest); err != nil || kind == zipEndMagic {
			return err
		}
	}
}

var closingRecordLens = map[string]int{
	zipSignatureMagic: zipMagicLen + 2,
	zipEnd64Magic:     zipEnd64Len,
	zipLocatorMagic:   zipLocatorLen,
	zipEndMagic:       zipEndLen,
}

// checkRecord checks the fixed part of a record, and returns the length of the rest.
func checkRecord(kind string, p []byte, sum uint32) (rest int, err error) {
	u16 := func(at int) int { return int(le.Uint16(p[at:])) }
	switch kind {
	case zipCentralMagic:
		if listed := le.Uint32(p[16:]); listed != sum {
			return 0, ErrChecksum
		}
		return u16(28) + u16(30) + u16(32), nil // name, extra field and comment
	case zipSignatureMagic:
		return u16(4), nil // the signature
	case zipEnd64Magic:
		extension := le.Uint64(p[4:]) - (zipEnd64Len - zipEnd64Lead)
		if extension > math.MaxInt32 {
			return 0, fmt.Errorf("%w: bad size of the zip64 end record", ErrCorrupt)
		}
		if entries := le.Uint64(p[32:]); entries > 1 {
			return 0, ErrSeveralEntries
		}
		return int(extension), nil
	case zipEndMagic:
		if entries := u16(10); entries > 1 && entries != math.MaxUint16 {
			return 0, ErrSeveralEntries
		}
		return u16(20), nil // the comment
	}
	return 0, nil
}
