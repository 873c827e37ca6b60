package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func wantPools(t *testing.T, c *FS, protected, normal int64) {
	t.Helper()
	if st := c.Stats(); st.Protected.Bytes != protected*block || st.Normal.Bytes != normal*block {
		t.Errorf("pools hold %d and %d blocks, want %d and %d", st.Protected.Bytes/block, st.Normal.Bytes/block, protected, normal)
	}
}

func TestCachedBlocksMovePools(t *testing.T) {
	root := t.TempDir()
	c := newFS(t, root, Options{BlockSize: block})
	files := map[string]int{"hot/f": 1, "hot/sub/f": 2, "hotter/f": 4, "f": 8}
	for name, blocks := range files {
		writeFile(t, root, name, make([]byte, blocks*block))
	}
	for name, blocks := range files {
		wantContents(t, c, name, make([]byte, blocks*block))
	}
	for dir, protected := range map[string]int64{"hot": 1, "hot/...": 3, "hot/sub": 2, ".": 8, "...": 15, "./...": 15} {
		check(t, c.AddPriorityDir(dir))
		wantPools(t, c, protected, 15-protected)
		check(t, c.RemovePriorityDir(c.PriorityDirs()[0]))
		wantPools(t, c, 0, 15)
	}
}

func TestAllNamesOfADirectoryAreAlike(t *testing.T) {
	root := t.TempDir()
	writeFile(t, root, "a/hot/f", []byte("x"))
	symlink(t, filepath.Join("a", "hot"), root, "link")
	c := newFS(t, root, Options{BlockSize: block})
	wantContents(t, c, "link/f", []byte("x"))
	wantContents(t, c, "a/hot/f", []byte("x"))

	names := []string{"a/hot", "a/hot/", "./a//hot/.", "link", "link/../hot", filepath.Join(root, "link")}
	for i, name := range names {
		check(t, c.AddPriorityDir(name))
		if got := c.PriorityDirs(); !slices.Equal(got, []string{"a/hot"}) {
			t.Errorf("%s became %q", name, got)
		}
		wantPools(t, c, 1, 0)
		check(t, c.RemovePriorityDir(names[(i+1)%len(names)]))
	}
	wantErrors(t, errNotPriority, c.RemovePriorityDir("a/hot"))
}

func TestWithdrawDeletedDirectory(t *testing.T) {
	root := t.TempDir()
	writeFile(t, root, "hot/f", nil)
	c := newFS(t, root, Options{PriorityDirs: []string{"hot", "hot/..."}})
	check(t, os.RemoveAll(filepath.Join(root, "hot")))
	check(t, errors.Join(c.RemovePriorityDir("hot/"), c.RemovePriorityDir("hot/...")))
	wantErrors(t, fs.ErrNotExist, c.AddPriorityDir("hot"), c.RemovePriorityDir("hot"))
}

func TestEmptyNameWithdrawsNothing(t *testing.T) {
	c := newFS(t, t.TempDir(), Options{PriorityDirs: []string{"."}})
	wantErrors(t, fs.ErrInvalid, c.RemovePriorityDir(""))
	check(t, c.Close())
	wantErrors(t, fs.ErrClosed, c.RemovePriorityDir("."))
}

func TestScanAndSmax(t *testing.T) {
	root := t.TempDir()
	hot, big := randomBytes(1, 10*block), randomBytes(2, 200*block)
	writeFile(t, root, "hot/f", hot)
	writeFile(t, root, "big", big)
	for p, kept := range map[Policy]int64{PolicyAuto: 10, PolicyDirectory: 10, PolicyFixed: 10, PolicyLRU: 0, PolicyFIFO: 0} {
		c := newFS(t, root, Options{Size: 20 * block, BlockSize: block, Policy: p, PriorityDirs: []string{"hot"}})
		wantContents(t, c, "hot/f", hot)
		wantContents(t, c, "big", big)
		wantPools(t, c, kept, 20-kept)
		if err := c.SetSmax(3*block + 1); p != PolicyAuto && p != PolicyFixed {
			wantErrors(t, errors.ErrUnsupported, err)
			continue
		}
		wantPools(t, c, 10, 10)
		wantContents(t, c, "big", big)
		wantPools(t, c, 3, 17)
		if smax := c.Stats().Smax; smax != 3*block {
			t.Errorf("%s: Smax is %d", p, smax)
		}
	}
}

func TestNegativeSmaxRestoresThePolicysOwn(t *testing.T) {
	for p, want := range map[Policy]int64{PolicyAuto: 10, PolicyFixed: 10, PolicyHitRatio: 3} {
		c := newFS(t, t.TempDir(), Options{Size: 20 * block, BlockSize: block, Policy: p, Smax: 3 * block})
		check(t, c.SetSmax(-1))
		if smax := c.Stats().Smax; smax != want*block {
			t.Errorf("%s: Smax is %d blocks, want %d", p, smax/block, want)
		}
	}
}

// PolicyAuto admits a block that is missed again soon. It can tell only if a file
// is still known as the same one after it was closed and lost all its blocks.
func TestNewWorkingSetOfSmallFilesGetsIn(t *testing.T) {
	const files = 80
	root := t.TempDir()
	for i := range files {
		writeFile(t, root, fmt.Sprint("old/", i), []byte("x"))
		writeFile(t, root, fmt.Sprint("new/", i), []byte("x"))
	}
	for _, priority := range [][]string{nil, {"old"}} {
		c := newFS(t, root, Options{Size: 100 * block, BlockSize: block, PriorityDirs: priority, MaxIdleFiles: -1})
		lastLap := func(dir string) (reads int64) {
			for range 10 {
				before := c.Stats().SourceReads
				for i := range files {
					wantContents(t, c, fmt.Sprint(dir, i), []byte("x"))
				}
				reads = c.Stats().SourceReads - before
			}
			return reads
		}
		lastLap("old/")
		if reads := lastLap("new/"); reads > 0 {
			t.Errorf("protecting %q: %d of %d files that fit are still missed", priority, reads, files)
		}
	}
}
