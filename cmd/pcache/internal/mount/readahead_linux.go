//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"context"
	"io"
	"io/fs"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/headstart/headstart/prefetch"
)

const (
	// A reader is sequential after this many bytes in a row. From the start of a
	// file little proof is needed; elsewhere it may be fetching one large record.
	runFromStart = 128 << 10
	runElsewhere = 2 << 20
	// smallGap is how much a sequential reader may skip and remain one.
	smallGap = 256 << 10

	// A first read of bulkRead bytes in a large file needs no proof: cat, cp and tar read so.
	// Starting later would cost a new request where the source keeps one stream for each open.
	bulkRead = 64 << 10

	// Together these bound the memory for reading ahead: an automatic limit is an
	// eighth of modestMemory. Readers beyond maxPrefetchers read unaided until one ends.
	modestMemory   = 48 << 20
	maxPrefetchers = 16
	// One reader of a file of at least hugeFile may take as much as pcat does, which
	// is enough for several streams.
	hugeFile = 48 << 20
)

// slots count the prefetchers of a mount.
type slots struct{ all, generous *semaphore.Weighted }

func newSlots() slots {
	return slots{semaphore.NewWeighted(maxPrefetchers), semaphore.NewWeighted(1)}
}

// A reopenable is a file of the cache, as the prefetcher wants to see it.
type reopenable interface {
	prefetch.Reopener
	Stat() (fs.FileInfo, error)
}

// readAhead is an io.ReaderAt that notices a sequential reader and serves it from a
// prefetcher. All other reads go straight to the source, in parallel, and cost
// it nothing but the bytes asked for.
type readAhead struct {
	src   io.ReaderAt
	size  int64
	opts  prefetch.Options
	slots slots

	mu               sync.Mutex
	runStart, runEnd int64            // the latest reads that followed one another
	stream           *prefetch.Reader // nil if there is none, or a read has borrowed it
	streamAt         int64            // its position; the borrower may read this unlocked
	borrowed         bool
	generous         bool // it holds that slot too
}

func (r *readAhead) ReadAt(p []byte, off int64) (n int, err error) {
	if stream := r.borrow(off, int64(len(p))); stream != nil {
		if off != r.streamAt { // a seek may cost what was read ahead
			_, err = stream.Seek(off, io.SeekStart)
		}
		if err == nil {
			n, err = io.ReadFull(stream, p)
		}
		end := off + int64(n)
		r.giveBack(stream, end, err == nil && end != r.size)
		if err == nil {
			return n, nil
		}
	}
	// The stream's end or error may be old news, so the source has the last word.
	rest, err := r.src.ReadAt(p[n:], off+int64(n))
	return n + rest, err
}

// borrow notes a read, and returns the stream if that should serve it.
func (r *readAhead) borrow(off, n int64) *prefetch.Reader {
	r.mu.Lock()
	defer r.mu.Unlock()
	if off != r.runEnd {
		r.runStart = off
	}
	r.runEnd = off + n
	if r.borrowed || r.opts.Mode == prefetch.ModeOff {
		return nil
	}
	proof := int64(runElsewhere)
	if off == 0 && n >= bulkRead && r.size >= largeFile {
		proof = 0
	} else if r.runStart == 0 {
		proof = runFromStart
	}
	sequential := off-r.runStart >= proof && r.runEnd < r.size
	follows := r.stream != nil && off >= r.streamAt && off-r.streamAt <= smallGap
	if !sequential && !follows {
		return nil
	}
	if r.stream == nil {
		r.startStream(off)
	}
	stream := r.stream
	r.stream, r.borrowed = nil, stream != nil
	return stream
}

// startStream starts a prefetcher at off, if a slot is free.
func (r *readAhead) startStream(off int64) {
	if !r.slots.all.TryAcquire(1) {
		return
	}
	opts := r.opts
	r.generous = r.size-off >= hugeFile && r.slots.generous.TryAcquire(1)
	if !r.generous && opts.AvailableMemory == 0 {
		opts.AvailableMemory = modestMemory
	}
	// A prefetcher starts at once, so it is given a source that stands at off.
	section := io.NewSectionReader(r.src, 0, r.size)
	_, _ = section.Seek(off, io.SeekStart) // within the section
	src := io.Reader(section)
	if file, ok := r.src.(reopenable); ok {
		src = struct {
			*io.SectionReader
			reopenable
		}{section, file}
	}
	stream, err := prefetch.NewReader(context.Background(), src, opts)
	if err != nil {
		r.releaseSlots()
		return
	}
	r.stream, r.streamAt = stream, off
}

// giveBack returns a borrowed stream, which now stands at the given offset.
func (r *readAhead) giveBack(stream *prefetch.Reader, at int64, useful bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream, r.streamAt, r.borrowed = stream, at, false
	if !useful {
		r.endStream()
	}
}

// Close must follow the last ReadAt.
func (r *readAhead) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endStream()
}

func (r *readAhead) endStream() {
	if r.stream != nil {
		_ = r.stream.Close() // only read from
		r.stream = nil
		r.releaseSlots()
	}
}

func (r *readAhead) releaseSlots() {
	r.slots.all.Release(1)
	if r.generous {
		r.slots.generous.Release(1)
	}
}
