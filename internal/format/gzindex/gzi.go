package gzindex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/sys"
)

// A .gzi is bgzip's index of a BGZF file: a count, then where each member with data starts,
// apart from the first. All numbers have 64 bits and are little-endian.
const (
	gziCountLen = 8
	gziEntryLen = 16

	maxBGZFMember = 64 << 10
	// gziBatch members are decoded together; fewer are not worth a worker.
	gziBatch = 16
)

var (
	errNotBGZF = errors.New("a .gzi can index only BGZF")
	errNotGZI  = fmt.Errorf("%w: it is not a .gzi of bgzip, or is cut short or damaged", ErrIndex)
)

type gziEntry struct{ packed, plain int64 }

type gziWriter struct {
	dst     io.Writer
	entries []byte
}

func (w *gziWriter) add(e gziEntry) {
	if e.plain > 0 {
		w.entries = le.AppendUint64(le.AppendUint64(w.entries, uint64(e.packed)), uint64(e.plain))
	}
}

func (w *gziWriter) finish() error {
	_, err := sys.WriteAll(w.dst, le.AppendUint64(nil, uint64(len(w.entries)/gziEntryLen)))
	if err == nil {
		_, err = sys.WriteAll(w.dst, w.entries)
	}
	return err
}

// A GZI is a BGZF file together with bgzip's index of it, which serves for ranges of Bytes.
// Both must stay open. It is safe for concurrent use.
//
// A .gzi has no checksums. Each member that is read is checked against its own trailer and
// its length in the .gzi, but nothing shows whether the members before it are unchanged.
type GZI struct {
	file, index File
	entries     int64 // with the first, which is not stored
}

// OpenGZI checks that index has the length that it states.
func OpenGZI(file, index File) (*GZI, error) {
	head := make([]byte, gziCountLen)
	if err := readAt(index, head, 0, errNotGZI); err != nil {
		return nil, err
	}
	count, rest := int64At(head, 0), index.Size()-gziCountLen
	if count == -1 || count == -2 { // what bgzip 1.16 writes for an empty file
		count = 0
	}
	if rest < 0 || rest%gziEntryLen != 0 || rest/gziEntryLen != count {
		return nil, errNotGZI
	}
	return &GZI{file: file, index: index, entries: count + 1}, nil
}

// read returns n entries from the ith on. The one after the last is the end of the file, and
// its plain offset is not known.
func (g *GZI) read(i, n int64) ([]gziEntry, error) {
	entries := make([]gziEntry, 0, n)
	if i == 0 {
		entries = append(entries, gziEntry{})
	}
	from, to := max(i, 1), min(i+n, g.entries)
	stored := make([]byte, (to-from)*gziEntryLen)
	if err := readAt(g.index, stored, gziCountLen+(from-1)*gziEntryLen, errNotGZI); err != nil {
		return nil, err
	}
	for ; len(stored) > 0; stored = stored[gziEntryLen:] {
		e := gziEntry{packed: int64At(stored, 0), plain: int64At(stored, 8)}
		if e.packed < 0 || e.packed > g.file.Size() || e.plain < 0 {
			return nil, errStale
		}
		entries = append(entries, e)
	}
	if i+n > g.entries {
		entries = append(entries, gziEntry{packed: g.file.Size(), plain: -1})
	}
	return entries, nil
}

// find returns the number of the entry whose member holds a plain offset.
func (g *GZI) find(offset int64) (int64, error) {
	return lastBefore(g.entries, func(i int64) (bool, error) {
		e, err := g.read(i, 1)
		return err == nil && e[0].plain > offset, err
	})
}

// Copy is like Index.Copy, but only for a range of Bytes.
func (g *GZI) Copy(ctx context.Context, dst io.Writer, r Range, opts CopyOptions) (int64, error) {
	if r.unit != inBytes {
		return 0, fmt.Errorf("%w: a .gzi does not count lines", ErrIndex)
	}
	f := newFilter(dst, r)
	return f.result(g.copy(ctx, f, opts))
}

func (g *GZI) copy(ctx context.Context, f *filter, opts CopyOptions) error {
	first, err1 := g.find(f.start.offset)
	last, err2 := g.find(f.end.offset - 1)
	end := max(first, last) + 1
	from, err3 := g.read(first, 1)
	to, err4 := g.read(end, 1)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return err
	}
	batches := (end - first + gziBatch - 1) / gziBatch
	src, err := opts.open(g.file, from[0].packed, to[0].packed, batches)
	if err != nil {
		return err
	}
	defer src.Close() //nolint:errcheck // it was only read

	return inOrder(ctx, cmp.Or(opts.Threads, sys.Cores()), 0, batches-1, func(batch int64) step {
		i := first + batch*gziBatch
		c := newCursor()
		entries, err := g.read(i, min(gziBatch, end-i)+1)
		if err == nil {
			err = c.loadMembers(entries, src)
		}
		write := func() error {
			defer spareCursors.Put(c)
			f.at.offset = entries[0].plain
			_, err := f.Write(c.data)
			return err
		}
		return step{err: err, decode: func() error { return c.decodeMembers(entries) }, isParallel: batches > 1, write: write}
	})
}

// loadMembers reads from the first entry up to the last.
func (c *cursor) loadMembers(entries []gziEntry, src io.Reader) error {
	length := entries[len(entries)-1].packed - entries[0].packed
	if length < 0 || length > maxSpanPacked {
		return errStale
	}
	c.in = resize(c.in, int(length))
	return readFull(src, c.in)
}

// decodeMembers decodes all that was loaded into data. Every member must be sound, and every
// entry must be the start of one.
func (c *cursor) decodeMembers(entries []gziEntry) error {
	c.reset(atHeader, len(entries)*maxBGZFMember)
	base, at := entries[0], 0
	for _, next := range entries[1:] {
		end := next.packed - base.packed
		if end < int64(at) || end > int64(len(c.in)) {
			return errStale
		}
		if !c.decodeWhole(c.in[at:end], next.plain < 0) || next.plain >= 0 && next.plain-base.plain != int64(c.end) {
			return spanMismatch(base.packed + int64(at))
		}
		at = int(end)
	}
	c.data = c.out[:c.end]
	return nil
}

// decodeWhole reports whether in is a series of sound members. At the end of the file the last
// must be BGZF's empty one, since nothing else shows a cut between two members.
func (w *walker) decodeWhole(in []byte, endsFile bool) bool {
	for mayEnd := false; len(in) > 0 || !mayEnd; {
		_, used, e, err := w.step(in, len(w.out))
		if err != nil || e == needInput || e == needRoom || e == sawNoMember {
			return false
		}
		member := w.out[w.member:w.end]
		if e == sawTrailer && checkTrailer(in, crc.Update(0, member), int64(len(member))) != nil {
			return false
		}
		in, mayEnd = in[used:], e == sawTrailer && (!endsFile || len(member) == 0)
	}
	return true
}
