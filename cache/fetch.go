package cache

import (
	"io"
	"slices"
	"sync"
)

// maxRun is the most that one request asks of the source, unless a block is larger.
const maxRun = 8 << 20

// A flight is a read from the source of a run of missing blocks. The flights of
// a version never overlap. Whoever misses inside one boards it as a passenger
// and is handed the bytes, which the cache may have evicted again by the time it wakes.
type flight struct {
	off, end   int64
	passengers []*passenger // guarded by store.mu
	landed     chan struct{}
}

type passenger struct {
	p   []byte
	off int64
	n   int // bytes delivered; none if the flight failed
}

var scratchBuffers = sync.Pool{New: func() any { return new([]byte) }}

// fetch fills a prefix of p, which must end within v, after a miss at off.
// It may return no bytes and no error; the caller then looks again.
func (s *store) fetch(v *version, src io.ReaderAt, p []byte, off int64) (int, error) {
	s.mu.Lock()
	if i := slices.IndexFunc(v.flights, func(f *flight) bool { return f.off <= off && off < f.end }); i >= 0 {
		f, me := v.flights[i], &passenger{p: p, off: off}
		f.passengers = append(f.passengers, me)
		s.mu.Unlock()
		<-f.landed
		return me.n, nil
	}
	f := s.plan(v, off, off+int64(len(p)))
	s.mu.Unlock()
	if f == nil {
		return 0, nil
	}

	// The caller's buffer saves a copy, if it has room for whole blocks.
	data, skip, size := p, int(off-f.off), int(f.end-f.off)
	borrowed := skip > 0 || len(p) < size
	if borrowed {
		scratch := scratchBuffers.Get().(*[]byte)
		defer scratchBuffers.Put(scratch)
		*scratch = slices.Grow((*scratch)[:0], size)
		data = *scratch
	}
	data, err := s.load(v, src, data[:size], f.off)
	s.land(v, f, data)
	if borrowed {
		return copy(p, data[min(skip, len(data)):]), err
	}
	return len(data), err
}

// plan starts a flight for the missing blocks from off on, or returns nil if the
// first has arrived. It needs mu.
func (s *store) plan(v *version, off, end int64) *flight {
	start := off - off%s.blockSize
	end = start + min(end-start, maxRun)
	for _, other := range v.flights {
		if other.off > start {
			end = min(end, other.off)
		}
	}
	next := start
	for ; next < end; next += min(s.blockSize, v.size-next) {
		if _, cached := s.policy.Lookup(v.key(next / s.blockSize)); cached {
			break
		}
	}
	if next == start {
		return nil
	}
	f := &flight{off: start, end: next, landed: make(chan struct{})}
	v.flights = append(v.flights, f)
	return f
}

// load reads whole blocks from the source, caches them if all went well, and returns
// what it read. If the file's length is not the stated one it retires v and returns nothing.
func (s *store) load(v *version, src io.ReaderAt, data []byte, off int64) ([]byte, error) {
	v.signature.awaitTick()
	n, err := src.ReadAt(data, off)
	s.countSourceRead(n)
	if n < len(data) && err != io.EOF {
		return data[:n], err
	}
	last := off+int64(n) == v.size
	if n < len(data) || (last && !endsAt(src, v.size)) {
		s.retire(v)
		return nil, nil
	}
	if last {
		v.endSeen.Store(true)
	}
	s.write(v, data, off)
	return data, nil
}

func endsAt(src io.ReaderAt, size int64) bool {
	n, err := src.ReadAt(make([]byte, 1), size)
	return n == 0 && err == io.EOF
}

// land ends a flight and gives the passengers their shares of data.
func (s *store) land(v *version, f *flight, data []byte) {
	s.mu.Lock()
	v.flights = slices.DeleteFunc(v.flights, func(other *flight) bool { return other == f })
	if len(v.flights) == 0 {
		v.flights = nil // with many small files, the empty slices add up
	}
	s.mu.Unlock()
	for _, waiting := range f.passengers {
		skip := min(int(waiting.off-f.off), len(data))
		waiting.n = copy(waiting.p, data[skip:])
	}
	close(f.landed)
}

// quietBelow returns an offset, at most limit, below which no flight of v is reading.
func (s *store) quietBelow(v *version, limit int64) int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range v.flights {
		limit = min(limit, f.off)
	}
	return limit
}
