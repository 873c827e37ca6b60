package cache

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func skipOnWindows(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no change time, and open files cannot always be replaced")
	}
}

func TestChangesAreSeen(t *testing.T) {
	skipOnWindows(t)
	old, fresh := randomBytes(1, 3*block), randomBytes(2, 3*block)
	write := func(name string) error { return os.WriteFile(name, fresh, 0o644) }
	replace := func(name string) error { return errors.Join(write(name+"~"), os.Rename(name+"~", name)) }
	resize := func(size int64) func(string) error {
		return func(name string) error { return os.Truncate(name, size) }
	}
	keepingTime := func(change func(string) error) func(string) error {
		return func(name string) error {
			info, err := os.Stat(name)
			if err != nil {
				return err
			}
			return errors.Join(change(name), os.Chtimes(name, time.Time{}, info.ModTime()))
		}
	}
	for title, tc := range map[string]struct {
		change func(name string) error
		want   []byte
	}{
		"rewritten":           {write, fresh},
		"rewritten, old time": {keepingTime(write), fresh},
		"truncated":           {resize(10), old[:10]},
		"emptied":             {resize(0), []byte{}},
		"extended":            {resize(4 * block), slices.Concat(old, make([]byte, block))},
		"replaced":            {keepingTime(replace), fresh},
		"removed":             {os.Remove, nil},
	} {
		for _, idleFiles := range []int{-1, 1} {
			t.Run(fmt.Sprint(title, idleFiles), func(t *testing.T) {
				root := t.TempDir()
				writeFile(t, root, "f", old)
				c := newFS(t, root, Options{BlockSize: block, MaxIdleFiles: idleFiles})
				wantContents(t, c, "f", old)
				check(t, tc.change(filepath.Join(root, "f")))
				if tc.want != nil {
					wantContents(t, c, "f", tc.want)
				} else if _, err := c.Open("f"); !errors.Is(err, fs.ErrNotExist) {
					t.Errorf("got %v", err)
				}
				if held := c.Stats().Normal.Bytes; held >= int64(len(tc.want))+block {
					t.Errorf("%d bytes are held for a file of %d", held, len(tc.want))
				}
			})
		}
	}
}

func TestOpenFileOutlivesItsName(t *testing.T) {
	skipOnWindows(t)
	old := randomBytes(1, 50*block)
	c, f := oneFile(t, 8, old)
	wantRange(t, f, old, 40*block, block)
	check(t, os.Remove(filepath.Join(c.source.dir, "f")))
	writeFile(t, c.source.dir, "f", []byte("new"))
	wantContents(t, c, "f", []byte("new"))
	wantRange(t, f, old, 0, len(old))
	// The same for a read that was under way, and has seen the old version in force.
	if n := c.store.read(f.ctl.version, make([]byte, 3), 0, false); n > 0 {
		t.Errorf("the old file got %d bytes of the new one", n)
	}
	wantContents(t, c, "f", []byte("new"))
}

type stampedInfo struct {
	fs.FileInfo
	modified time.Time
}

func (i stampedInfo) ModTime() time.Time { return i.modified }
func (stampedInfo) Size() int64          { return 1 }
func (stampedInfo) Mode() fs.FileMode    { return 0 }
func (stampedInfo) Sys() any             { return nil }

func TestNothingIsCachedWithinATickOfAChange(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		second := time.Now().Truncate(time.Second)
		if cacheable(stampedInfo{modified: second}) || !cacheable(stampedInfo{modified: second.Add(-3 * time.Second)}) {
			t.Error("a time in whole seconds is to be trusted only after a while")
		}
		for offset, want := range map[time.Duration]time.Duration{-1: fineTick - 1, -time.Minute: 0, time.Hour: 0} {
			start := time.Now()
			v := &version{signature: signatureOf(stampedInfo{modified: start.Add(offset)})}
			_, _ = new(store).load(v, readerAtFunc(func([]byte, int64) (int, error) {
				if waited := time.Since(start); waited != want {
					t.Errorf("changed at %v: read after %v, want %v", offset, waited, want)
				}
				return 0, errDisk
			}), make([]byte, 1), 0)
		}
	})
}

// Writers fill files with a rising number. No reader may see a number lower than
// the last that was completely written before it opened the file.
func TestFilesChangingUnderManyReaders(t *testing.T) {
	skipOnWindows(t)
	for _, p := range []Policy{PolicyAuto, PolicyLRU, PolicyHitRatio} {
		t.Run(string(p), func(t *testing.T) {
			t.Parallel()
			changeUnderReaders(t, p)
		})
	}
}

func changeUnderReaders(t *testing.T, p Policy) {
	root := t.TempDir()
	names := []string{"a/replaced", "a/rewritten", "b/replaced", "b/rewritten"}
	contents := func(file int, round uint32) []byte {
		return bytes.Repeat(binary.BigEndian.AppendUint32(nil, round<<8|uint32(file)), 900+int(round/2%3)*500)
	}
	for i, name := range names {
		writeFile(t, root, name, contents(i, 0))
	}
	c := newFS(t, root, Options{Size: 20 * block, BlockSize: block, Policy: p, MaxIdleFiles: 2})

	var written [4]atomic.Uint32
	var done atomic.Bool
	var readers sync.WaitGroup
	defer readers.Wait()
	defer done.Store(true)
	for r := range 12 {
		readers.Go(func() {
			for turn := r; !done.Load(); turn++ {
				i := turn / 3 % len(names)
				least := written[i].Load()
				data, err := fs.ReadFile(c, names[i])
				if err != nil || i%2 == 0 && !bytes.Equal(data, contents(i, binary.BigEndian.Uint32(data)>>8)) {
					t.Errorf("%s: torn, or error %v", names[i], err)
					return
				}
				for word := range slices.Chunk(data[:len(data)&^3], 4) {
					// A read beside a truncation may see zeros, with or without a cache.
					if x := binary.BigEndian.Uint32(word); x != 0 && (x>>8 < least || int(x&0xff) != i) {
						t.Errorf("%s: found %#x after round %d", names[i], x, least)
						return
					}
				}
			}
		})
	}
	for round := uint32(1); round <= 10; round++ {
		for i, name := range names {
			if i%2 == 0 {
				writeFile(t, root, "next", contents(i, round))
				check(t, os.Rename(filepath.Join(root, "next"), filepath.Join(root, name)))
			} else {
				writeFile(t, root, name, contents(i, round))
			}
			written[i].Store(round)
		}
		check(t, c.AddPriorityDir("a"))
		for before := c.Stats().Protected.Hits; c.Stats().Protected.Hits < before+100 && !t.Failed(); {
			time.Sleep(time.Millisecond)
		}
		check(t, c.RemovePriorityDir("a"))
	}
}
