package gzindex

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/codec/lzw"
	"github.com/headstart/headstart/internal/format"
)

// probedMembers is how many trailers are kept from each end of the file. Open reads them
// all, so it trades the time to open for the edits that are noticed.
const probedMembers = 16

// An indexWriter takes the runs of a file in order. It verifies the members, chooses where
// spans start, and writes the index.
type indexWriter struct {
	dst *bufio.Writer // keeps the first error, so that only some writes need checking
	*spacing
	encoder checkpointEncoder
	gzi     *gziWriter // nil if none is wanted
	footer  footer
	table   []byte

	span    record // the open one; its sums go as far as the fields below
	next    record // where the next span would start; packed is as far as is summed
	retryAt int64  // a checkpoint was too large; try none for fewer compressed bytes

	member struct {
		start, size int64
		sum         uint32
		isBGZF      bool
	}
	membersEnded bool
	trailing     int64 // bytes after the last member
	afterMembers probe
}

func newIndexWriter(dst, gzi io.Writer, s *spacing) *indexWriter {
	w := &indexWriter{dst: bufio.NewWriterSize(dst, 64<<10), spacing: s}
	if gzi != nil {
		w.gzi = &gziWriter{dst: gzi}
	}
	_, _ = w.dst.Write(append([]byte(magic), version))
	w.span.checkpoint, w.next.checkpoint = int64(headLen), int64(headLen)
	return w
}

func (w *indexWriter) addSegment(s *segment) error {
	for i := range s.runs {
		r := &s.runs[i]
		if err := w.offer(s, r); err != nil {
			return err
		}
		if r.headerLen != 0 {
			w.startMember(s.offset+int64(r.start), r)
		}
		w.next.offset += int64(r.size)
		w.next.newlines += int64(r.newlines)
		w.span.plainSum = crc.Join(w.span.plainSum, r.sum, r.size)
		w.member.size += int64(r.size)
		w.member.sum = crc.Join(w.member.sum, r.sum, r.size)
		if at := r.trailerEnd - trailerLen; r.trailerEnd != 0 {
			if err := w.endMember(probe{s.offset + int64(at), [trailerLen]byte(s.in[at:])}); err != nil {
				return err
			}
		}
	}
	w.sumUpTo(s, s.used)
	if s.noMember {
		w.addTrailing(s.in[s.used:])
	}
	return nil
}

// sumUpTo takes s.in[:end] into the open span.
func (w *indexWriter) sumUpTo(s *segment, end int) {
	if from := int(w.next.packed - s.offset); from < end {
		w.span.packedSum = crc32c(w.span.packedSum, s.in[from:end])
		w.next.packed += int64(end - from)
	}
}

// offer starts a new span at r, if that is possible and worth its place in the index.
func (w *indexWriter) offer(s *segment, r *run) error {
	plain, packed := w.next.offset-w.span.offset, s.offset+int64(r.start)-w.span.packed
	isFree, isForced := r.headerLen != 0 || r.independent, packed >= w.maxPacked
	isDue := isFree && plain >= w.plainIfFree || r.checkpoint != nil && plain >= w.plain && packed >= w.retryAt
	if !isDue && (!isForced || !isFree && r.checkpoint == nil) {
		return nil
	}
	var stored []byte
	start := r.start
	if c := r.checkpoint; c != nil {
		if !r.independent && !w.encoder.thin(c, s.in[start:]) && !isForced {
			return nil
		}
		stored = w.encoder.encode(c)
		start += min(c.SpentBits, 1)
	}
	if needed := int64(recordLen+len(stored)) * w.packedPerByte; packed < needed && !isForced {
		// Each try costs time, but later data may allow a much smaller checkpoint.
		w.retryAt = min(needed+needed/8, 2*packed)
		return nil
	}
	w.sumUpTo(s, start)
	w.table = w.span.append(w.table)
	w.span, w.retryAt = w.next, 0
	w.span.checkpointSum = crc32c(0, stored)
	w.next.checkpoint += int64(len(stored))
	_, err := w.dst.Write(stored)
	return err
}

func (w *indexWriter) startMember(offset int64, r *run) {
	w.member.start, w.member.size, w.member.sum, w.member.isBGZF = offset, 0, 0, r.isBGZF
	if offset == 0 {
		w.footer.framing = uint32(r.headerLen + trailerLen)
	}
}

func (w *indexWriter) endMember(trailer probe) error {
	if err := checkTrailer(trailer.bytes[:], w.member.sum, w.member.size); err != nil {
		return err
	}
	f := &w.footer
	if len(f.probes) == 2*probedMembers {
		f.probes = slices.Delete(f.probes, probedMembers, probedMembers+1)
	}
	f.probes, f.lastSum = append(f.probes, trailer), w.member.sum
	if w.member.isBGZF {
		f.lastSum = 0 // that of the end marker
	}
	switch {
	case w.gzi != nil && !w.member.isBGZF:
		return errNotBGZF
	case w.gzi != nil && w.member.size > 0:
		w.gzi.add(gziEntry{packed: w.member.start, plain: w.next.offset - w.member.size})
	}
	return nil
}

func checkTrailer(trailer []byte, sum uint32, size int64) error {
	switch {
	case le.Uint32(trailer) != sum:
		return format.ErrChecksum
	case le.Uint32(trailer[4:]) != uint32(size):
		return format.ErrLength
	}
	return nil
}

// addTrailing takes bytes that follow the last member.
func (w *indexWriter) addTrailing(p []byte) {
	w.membersEnded = true
	copy(w.afterMembers.bytes[min(w.trailing, trailerLen):], p)
	w.trailing += int64(len(p))
	if bytes.Count(p, []byte{0}) != len(p) {
		w.footer.flags |= flagGarbage
	}
}

// checkEnd judges how the file ends.
func (w *indexWriter) checkEnd() error {
	hasGarbage := w.footer.flags&flagGarbage != 0
	switch hasMembers := len(w.footer.probes) > 0; {
	case !hasMembers && w.trailing < 2, hasGarbage && w.trailing == 1: // gzip reads two bytes before it looks
		return format.ErrTruncated
	case !hasMembers:
		return format.ErrNotCompressed
	case bytes.HasPrefix(w.afterMembers.bytes[:], []byte(lzw.Magic)):
		return fmt.Errorf("an index of .Z data is %w", format.ErrUnsupported)
	case w.member.isBGZF && w.member.size > 0 && !hasGarbage:
		return fmt.Errorf("%w: %w", format.ErrTruncated, format.ErrNoEndMarker)
	}
	return nil
}

func (w *indexWriter) finish() (format.Totals, error) {
	if err := w.checkEnd(); err != nil {
		return format.Totals{}, err
	}
	f := &w.footer
	if w.trailing > 0 { // a member may be written over padding, and leave the size as it was
		w.afterMembers.offset = w.next.packed
		f.probes = append(f.probes, w.afterMembers)
	}
	table := w.next.append(w.span.append(w.table))
	f.fileSize, f.tableOffset = w.next.packed+w.trailing, w.next.checkpoint
	f.spans, f.tableSum = int64(len(table)/recordLen-1), crc32c(0, table)
	var number int64
	for page := range slices.Chunk(table, pageRecords*recordLen) {
		_, _ = w.dst.Write(page)
		_, _ = w.dst.Write(le.AppendUint32(nil, pageSum(f.tableSum, number, page)))
		number++
	}
	_, _ = w.dst.Write(f.bytes())
	err := w.dst.Flush()
	if err == nil && w.gzi != nil {
		err = w.gzi.finish()
	}
	if err != nil {
		return format.Totals{}, err
	}
	return f.totals(w.next.offset)
}

func (f *footer) totals(plain int64) (format.Totals, error) {
	t := format.Totals{Plain: plain, Packed: f.fileSize, Framing: int64(f.framing), Sum: f.lastSum}
	if f.flags&flagGarbage != 0 {
		return t, format.ErrTrailingGarbage
	}
	return t, nil
}
