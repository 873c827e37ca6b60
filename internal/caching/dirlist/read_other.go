//go:build !linux

package dirlist

import "os"

func read(dir *os.File) ([]Entry, error) {
	found, err := readNames(dir)
	entries := make([]Entry, len(found))
	for i, e := range found {
		entries[i] = Entry{Name: e.Name(), Type: e.Type()}
	}
	return entries, err
}
