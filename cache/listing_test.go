package cache

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestListings(t *testing.T) {
	root := t.TempDir()
	var want []string
	for i := range 100 { // several blocks of names
		want = append(want, fmt.Sprintf("a-rather-long-file-name-%03d", i))
		writeFile(t, root, "d/"+want[i], nil)
	}
	if info, err := os.Stat(filepath.Join(root, "d")); err != nil || info.Size() == 0 {
		t.Skip("listings are not cached on this file system")
	}
	writeFile(t, root, "big", randomBytes(1, 50*block))
	c := newFS(t, root, Options{Size: 8 * block, BlockSize: block, Policy: PolicyClass})
	list := func(wantReads int64) {
		t.Helper()
		before := c.Stats().SourceReads
		entries, err := c.ReadDir("d")
		check(t, err)
		if !slices.EqualFunc(entries, want, func(e fs.DirEntry, name string) bool { return e.Name() == name }) {
			t.Fatalf("listed %v", entries)
		}
		if reads := c.Stats().SourceReads - before; reads != wantReads {
			t.Errorf("%d reads, want %d", reads, wantReads)
		}
	}
	list(1)
	wantContents(t, c, "big", randomBytes(1, 50*block))
	list(0)
	check(t, os.Remove(filepath.Join(root, "d", want[0])))
	want = want[1:]
	list(1)
}

func TestOpenDirectoryOutlivesItsNameAndTheCache(t *testing.T) {
	skipOnWindows(t)
	root := t.TempDir()
	writeFile(t, root, "d/old", nil)
	c := newFS(t, root, Options{})
	openDir := func() fs.ReadDirFile {
		f, err := c.Open("d")
		check(t, err)
		t.Cleanup(func() { _ = f.Close() })
		return f.(fs.ReadDirFile)
	}
	wantOnly := func(name string) func([]fs.DirEntry, error) {
		return func(entries []fs.DirEntry, err error) {
			t.Helper()
			if err != nil || len(entries) != 1 || entries[0].Name() != name {
				t.Errorf("listed %v, %v; want only %s", entries, err, name)
			}
		}
	}
	first, second := openDir(), openDir()
	check(t, os.Rename(filepath.Join(root, "d"), filepath.Join(root, "moved")))
	writeFile(t, root, "d/new", nil)
	wantOnly("old")(first.ReadDir(-1))
	wantOnly("new")(c.ReadDir("d"))
	check(t, c.Close())
	wantOnly("old")(second.ReadDir(-1))
}
