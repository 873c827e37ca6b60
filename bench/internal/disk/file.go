package disk

import (
	"io"
	"sync"
)

const (
	pageSize = 4096
	// requestPages is the most that one request asks of the device.
	requestPages = kernelWindow / pageSize
	// adviceBacklog is how many advised requests may be unanswered before
	// WillNeed blocks, as it does when a device's queue is full.
	adviceBacklog = 128
)

// A File delays reads as a modelled device would with a page cache. It
// starts cold, and is safe for concurrent use.
//
// The cache evicts the page that was used least recently, whether or not a
// consumer has seen it yet. It reads ahead as Linux does once its window is
// fully open: a miss in a sequential stream fetches one window, and the first
// touch of such a window starts on the next.
type File struct {
	*shared
	reader reader
}

// shared is what all opens of a file have in common.
type shared struct {
	data   io.ReaderAt
	size   int64
	device *device
	window int // pages of read-ahead

	mu      sync.Mutex
	pages   *pageCache
	advised []*request // the latest adviceBacklog, oldest first
}

// NewFile returns the first size bytes of data as a file on a device of its
// own. The page cache holds memory bytes, or the whole file if that is 0. It
// keeps no copies, so data itself must be fast.
func NewFile(model Model, data io.ReaderAt, size, memory int64) *File {
	capacity := pagesIn(size)
	if memory > 0 {
		capacity = pagesIn(memory)
	}
	device := newDevice(model)
	// The head starts on the file: a first seek would weigh on a scaled-down
	// file as it does not on the large one that it stands for.
	device.schedule.last = &extent{}
	return &File{reader: device.newReader(size), shared: &shared{
		data: data, size: size, device: device, window: pagesIn(model.ReadAhead),
		pages: newPageCache(pagesIn(size), capacity),
	}}
}

func pagesIn(bytes int64) int { return int((bytes + pageSize - 1) / pageSize) }

// Transferred returns how many bytes have been asked of the device. It
// exceeds the file's size if pages were evicted and read again.
func (f *File) Transferred() int64 {
	bytes, _ := f.device.counts()
	return bytes
}

// Requests returns how many requests the device has got. Under a one-stream
// model, that is one for each download.
func (f *File) Requests() int64 {
	_, requests := f.device.counts()
	return requests
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, off int64) (int, error) {
	if off >= 0 && off < f.size && len(p) > 0 {
		end := pagesIn(min(off+int64(len(p)), f.size))
		for page := int(off / pageSize); page < end; {
			var source *request
			source, page = f.touch(page, end)
			f.device.await(source)
		}
	}
	return io.NewSectionReader(f.data, 0, f.size).ReadAt(p, off)
}

// touch uses the leading pages of [first, end) that one request brings or has
// brought. It returns that request, and the page after them.
func (f *File) touch(first, end int) (source *request, next int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.pages.holds(first) {
		if sequential := first == 0 || f.pages.holds(first-1); sequential && f.window > 0 {
			f.readAhead(first)
		} else {
			f.fetch(first, min(end, first+requestPages))
		}
	}
	source = f.pages.all[first].source
	triggered := false
	for next = first; next < end && f.pages.all[next].source == source; next++ {
		triggered = triggered || f.pages.all[next].trigger
		f.pages.all[next].trigger = false
		f.pages.use(next, source)
	}
	if triggered {
		limit := min(first+f.window+1, len(f.pages.all))
		if absent := f.pages.nextAbsent(next, limit); absent < limit {
			f.readAhead(absent)
		}
	}
	return source, next
}

func (f *File) readAhead(first int) {
	f.fetch(first, first+f.window)
	f.pages.all[first].trigger = true
}

// fetch requests the leading absent pages of [first, end), but no more than
// the cache holds. It returns the page after them.
func (f *File) fetch(first, end int) (source *request, next int) {
	end = min(end, len(f.pages.all), first+f.pages.capacity)
	for next = first; next < end && !f.pages.holds(next); {
		next++
	}
	source = f.reader.submit(extent{off: int64(first) * pageSize, end: min(int64(next)*pageSize, f.size)})
	for page := first; page < next; page++ {
		f.pages.use(page, source)
	}
	return source, next
}

// WillNeed starts reading the absent pages of n bytes from off, or up to the
// end if n is 0. It makes a File a prefetch.Adviser.
func (f *File) WillNeed(off, n int64) error {
	if n == 0 || n > f.size-off {
		n = f.size - off
	}
	for page, end := int(max(off, 0)/pageSize), pagesIn(off+n); page < end; {
		var oldest *request
		oldest, page = f.advise(page, end)
		if oldest != nil {
			f.device.await(oldest)
		}
	}
	return nil
}

// advise makes one request for [first, end). If that overfills the backlog,
// it returns the request to wait for.
func (f *File) advise(first, end int) (oldest *request, next int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	first = f.pages.nextAbsent(first, end)
	if first == end {
		return nil, end
	}
	source, next := f.fetch(first, min(end, first+requestPages))
	f.advised = append(f.advised, source)
	if len(f.advised) > adviceBacklog {
		oldest, f.advised = f.advised[0], f.advised[1:]
	}
	return oldest, next
}
