package hints

import "os"

// A Range is Len bytes of a file, from offset Off.
type Range struct {
	Off, Len int64
}

// Resident returns how many bytes of a range are in the page cache, without
// reading any. Bytes beyond the end of the file do not count. The answer may be
// out of date as soon as it is given.
//
// If the answer is unknown, Resident returns 0 and false. That is so unless the
// range is valid and f is a regular file that is open for reading. On Linux the
// caller must also own the file or be allowed to write it. On FreeBSD the sysctl
// vm.mincore_mapped must be 0, which is not the default, and the file not on ZFS.
func Resident(f File, off, n int64) (bytes int64, known bool) {
	known = walkPages(f, off, n, func(page Range, cached bool) {
		if cached {
			bytes += page.Len
		}
	})
	if !known {
		return 0, false
	}
	return bytes, true
}

// Absent returns, in order, the parts of a range that lie within the file and
// are not in the page cache. None is empty, and no two touch. When the answer
// of [Resident] is unknown, Absent returns nil and false.
func Absent(f File, off, n int64) (ranges []Range, known bool) {
	known = walkPages(f, off, n, func(page Range, cached bool) {
		switch last := len(ranges) - 1; {
		case cached:
		case last >= 0 && ranges[last].Off+ranges[last].Len == page.Off:
			ranges[last].Len += page.Len
		default:
			ranges = append(ranges, page)
		}
	})
	if !known {
		return nil, false
	}
	return ranges, true
}

// walkPages visits the part of each page that lies in the range, and reports
// whether the kernel answered for all of them.
func walkPages(f File, off, n int64, visit func(page Range, cached bool)) bool {
	const pagesPerQuery = 1 << 16
	n, err := lengthInFile(f, off, n)
	if err != nil {
		return false
	}
	pageSize, end := int64(os.Getpagesize()), off+n
	return control(f, "ask residency", func(fd uintptr) error {
		if err := checkResidencyVisible(fd); err != nil || n == 0 {
			return err
		}
		states := make([]byte, min(pagesPerQuery, n/pageSize+2))
		for at := off - off%pageSize; at < end; {
			states = states[:min(int64(len(states)), (end-at+pageSize-1)/pageSize)]
			if err := pageStates(fd, at, states); err != nil {
				return err
			}
			for _, state := range states {
				from := max(at, off)
				at += pageSize
				visit(Range{from, min(at, end) - from}, state&1 != 0)
			}
		}
		return nil
	}) == nil
}
