package gzfile

import (
	"bytes"
	"io"
	"io/fs"
	"iter"
	"os"
	"slices"
)

// A listing holds the entries of a directory in the order of their names. It is the one
// thing whose memory grows with the number of files, so it is packed: an entry takes ten
// bytes beyond its name, where one of os.ReadDir takes about ninety.
type listing struct {
	packed []byte // for each entry its kind, its name and a zero
	starts []int  // of the names in packed
}

type entryKind byte

const (
	otherEntry entryKind = iota
	directoryEntry
	linkEntry
)

// entriesPerRead bounds how many entries are held unpacked.
const entriesPerRead = 256

// readListing lists dir, which ends in a separator so that nothing else is opened in its
// place. With an error, it returns the entries that it could read.
func readListing(dir string) (l listing, err error) {
	file, err := os.Open(dir)
	if err != nil {
		return l, err
	}
	defer func() { _ = file.Close() }() // it was only read
	for err == nil {
		var entries []fs.DirEntry
		entries, err = file.ReadDir(entriesPerRead)
		for _, entry := range entries {
			l.add(entry)
		}
	}
	slices.SortFunc(l.starts, func(a, b int) int { return bytes.Compare(l.nameAt(a), l.nameAt(b)) })
	if err == io.EOF {
		return l, nil
	}
	return l, err
}

func (l *listing) add(entry fs.DirEntry) {
	kind := otherEntry
	switch {
	case entry.IsDir():
		kind = directoryEntry
	case entry.Type() == fs.ModeSymlink:
		kind = linkEntry
	}
	l.packed = append(l.packed, byte(kind))
	l.starts = append(l.starts, len(l.packed))
	l.packed = append(append(l.packed, entry.Name()...), 0)
}

func (l *listing) nameAt(start int) []byte {
	rest := l.packed[start:]
	return rest[:bytes.IndexByte(rest, 0)]
}

// all yields each entry's name and kind.
func (l *listing) all() iter.Seq2[string, entryKind] {
	return func(yield func(string, entryKind) bool) {
		for _, start := range l.starts {
			if !yield(string(l.nameAt(start)), entryKind(l.packed[start-1])) {
				return
			}
		}
	}
}
