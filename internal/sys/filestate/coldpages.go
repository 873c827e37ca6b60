package filestate

import (
	"math"
	"sort"

	"github.com/headstart/headstart/hints"
)

// CacheUnit is the largest unit in which Linux caches a file. It frees none that a
// request covers only in part, so drop at multiples of it.
const CacheUnit = 2 << 20

// End lies beyond the end of any file.
const End = math.MaxInt64

// ColdPages are the parts of a file that were not cached at some moment, with all that
// lay beyond its end. By dropping them, whoever reads or writes the file leaves the page
// cache as it was. They are safe for concurrent use.
type ColdPages struct {
	file   hints.File
	ranges []hints.Range // in order, and the last ends at End
}

// NoteColdPages looks at f from offset off on. Where the system will not tell what is
// cached, nothing is taken to be.
func NoteColdPages(f hints.File, off int64) *ColdPages {
	info, err := f.Stat()
	if err != nil || off >= info.Size() {
		return &ColdPages{f, []hints.Range{{Len: End}}}
	}
	tail := info.Size()
	ranges, known := hints.Absent(f, off, tail-off)
	if last := len(ranges) - 1; !known {
		tail = 0
	} else if last >= 0 && end(ranges[last]) == tail { // a seam would keep the CacheUnit that it lies in
		ranges, tail = ranges[:last], ranges[last].Off
	}
	return &ColdPages{f, append(ranges, hints.Range{Off: tail, Len: End - tail})}
}

func end(r hints.Range) int64 { return r.Off + r.Len }

// Drop takes the set's pages between two offsets out of the page cache, as far as
// the system lets it.
func (s *ColdPages) Drop(from, to int64) {
	if from >= to {
		return
	}
	first := sort.Search(len(s.ranges), func(i int) bool { return end(s.ranges[i]) > from })
	for _, r := range s.ranges[first:] {
		if r.Off >= to {
			return
		}
		off := max(r.Off, from)
		_ = hints.DontNeed(s.file, off, min(end(r), to)-off)
	}
}
