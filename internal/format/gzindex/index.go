package gzindex

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"sync"

	"github.com/headstart/headstart/internal/format"
)

// An Index is a gzip file together with its index. It reads the index as it needs it, so both
// must stay open. It is safe for concurrent use.
type Index struct {
	file, index File
	footer
	end record // the last row of the table

	mu    sync.Mutex
	pages map[int64][]byte // those that were read and found sound
}

// Open checks that index is sound at both ends, and that file has the size and the trailers
// that it had when it was indexed. The rest of both is checked when it is read.
func Open(file, index File) (*Index, error) {
	x := &Index{file: file, index: index, pages: map[int64][]byte{}}
	if err := x.readEnds(); err != nil {
		return nil, err
	}
	if file.Size() != x.fileSize {
		return nil, fmt.Errorf("%w (it has %d bytes, not %d)", errStale, file.Size(), x.fileSize)
	}
	if err := x.checkProbes(); err != nil {
		return nil, err
	}
	return x, nil
}

// IsIndex reports whether f starts as an index of any version does.
func IsIndex(f io.ReaderAt) bool {
	head := make([]byte, len(magic))
	n, _ := f.ReadAt(head, 0)
	return string(head[:n]) == magic
}

func (x *Index) readEnds() (err error) {
	size := x.index.Size()
	head := make([]byte, headLen)
	if err := readAt(x.index, head, 0, errNotIndex); err != nil {
		return err
	}
	if string(head[:len(magic)]) != magic {
		return errNotIndex
	}
	if v := head[len(magic)]; v != version {
		return fmt.Errorf("%w: it has format version %d, and this release reads only version %d", ErrIndex, v, version)
	}
	tail := make([]byte, min(max(size, 0), maxFooterLen))
	if err := readAt(x.index, tail, size-int64(len(tail)), errDamaged); err != nil {
		return err
	}
	if x.footer, err = parseFooter(tail, size); err != nil {
		return err
	}
	x.end, err = x.record(x.spans)
	return err
}

// checkProbes reads them all at once, since on a network each read takes a round trip. Those
// that lie close together share a read: a mounted object store starts a download for each seek.
func (x *Index) checkProbes() error {
	errs := make([]error, len(x.probes))
	var wg sync.WaitGroup
	for start, end := 0, 0; start < len(x.probes); start = end {
		for end++; end < len(x.probes) && x.probes[end].closelyFollows(x.probes[end-1]); {
			end++
		}
		group := x.probes[start:end]
		wg.Go(func() { errs[start] = x.checkNeighbours(group) })
	}
	wg.Wait()
	return cmp.Or(errs...)
}

func (p probe) closelyFollows(other probe) bool {
	return p.offset > other.offset && p.offset-other.offset <= maxBGZFMember
}

func (x *Index) checkNeighbours(probes []probe) error {
	from := probes[0].offset
	found := make([]byte, probes[len(probes)-1].offset+trailerLen-from)
	if err := readAt(x.file, found[:min(int64(len(found)), x.fileSize-from)], from, errStale); err != nil {
		return err
	}
	for _, p := range probes {
		if !bytes.HasPrefix(found[p.offset-from:], p.bytes[:]) {
			return errStale
		}
	}
	return nil
}

// Size returns the length of the plain data.
func (x *Index) Size() int64 { return x.end.offset }

// Totals returns what format.Reader.Decode returned when the file was indexed, and reads
// nothing. The error is nil or format.ErrTrailingGarbage.
func (x *Index) Totals() (format.Totals, error) { return x.totals(x.Size()) }

func (x *Index) record(i int64) (record, error) {
	page, err := x.page(i / pageRecords)
	if err != nil {
		return record{}, err
	}
	r := parseRecord(page[i%pageRecords*recordLen:])
	if r.packed|r.offset|r.newlines|r.checkpoint < 0 || r.packed > x.fileSize || r.checkpoint > x.tableOffset {
		return record{}, errDamaged
	}
	return r, nil
}

func (x *Index) page(number int64) ([]byte, error) {
	x.mu.Lock()
	page := x.pages[number]
	x.mu.Unlock()
	if page != nil {
		return page, nil
	}
	length := min(x.spans+1-number*pageRecords, pageRecords) * recordLen
	page = make([]byte, length+sumLen)
	if err := readAt(x.index, page, x.tableOffset+number*pageLen, errDamaged); err != nil {
		return nil, err
	}
	if pageSum(x.tableSum, number, page[:length]) != le.Uint32(page[length:]) {
		return nil, errDamaged
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	x.pages[number] = page
	return page, nil
}

// A span is a record, and the next one.
type span struct {
	record
	following record
}

func (s *span) size() int64 { return s.following.offset - s.offset }

func (x *Index) span(i int64) (s span, err error) {
	if s.record, err = x.record(i); err != nil {
		return s, err
	}
	if s.following, err = x.record(i + 1); err != nil {
		return s, err
	}
	packed, stored := s.following.packed-s.packed, s.following.checkpoint-s.checkpoint
	if packed < 0 || packed > maxSpanPacked || stored < 0 || stored > maxCheckpointLen || s.size() < 0 {
		return s, errDamaged
	}
	return s, nil
}

// lastSpan returns the last span whose start is not too far, or else the first.
func (x *Index) lastSpan(tooFar func(position) bool) (int64, error) {
	return lastBefore(x.spans, func(i int64) (bool, error) {
		r, err := x.record(i)
		return tooFar(r.position), err
	})
}

// lastBefore searches 0 to n-1 for the last item that is not too far. It never asks about 0.
func lastBefore(n int64, tooFar func(int64) (bool, error)) (int64, error) {
	low, high := int64(0), n
	for high-low > 1 {
		middle := low + (high-low)/2
		switch far, err := tooFar(middle); {
		case err != nil:
			return 0, err
		case far:
			high = middle
		default:
			low = middle
		}
	}
	return low, nil
}
