package cache

import (
	"bytes"
	"errors"
	"io"
	"path"
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

// Bytes must match a map of the files' contents, and the statistics a bare
// policy that is told of each block at once, with no logs or runs in between.
func TestAgainstModel(t *testing.T) {
	root := t.TempDir()
	// Under synctest's clock the files are from the far future, so no read waits for
	// a tick to pass. In return every rewrite has to change the size.
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) { checkAgainstModel(t, root) })
	})
}

type modelFile struct {
	name string
	id   uint64 // its place in the list of files
	data []byte
}

func checkAgainstModel(t *rapid.T, root string) {
	opts := Options{
		Size:         rapid.Int64Range(1, 12).Draw(t, "blocks") * block,
		BlockSize:    block,
		Policy:       rapid.SampledFrom(Policies()).Draw(t, "policy"),
		MaxIdleFiles: rapid.IntRange(-1, 2).Draw(t, "idleFiles"),
	}
	c := newFS(t, root, opts)
	rules, err := opts.newPolicy()
	check(t, err)

	files := []*modelFile{{name: "a/1", id: 0}, {name: "a/2", id: 1}, {name: "b/1", id: 2}}
	priority, seed := map[string]bool{}, byte(0)
	rewrite := func(m *modelFile) {
		for i := range int64(len(m.data)/block + 1) {
			rules.Remove(eviction.Key{File: m.id, Index: i})
		}
		size := rapid.IntRange(1, 6*block).Filter(func(n int) bool { return n != len(m.data) }).Draw(t, "size")
		seed++
		m.data = randomBytes(seed, size)
		writeFile(t, root, m.name, m.data)
		check(t, openFile(t, c, m.name).Close()) // the cache learns of a change at the next open
	}
	for _, m := range files {
		rewrite(m)
	}
	anyFile := rapid.SampledFrom(files)
	read := func(t *rapid.T) {
		m := anyFile.Draw(t, "file")
		off, got := rapid.IntRange(0, 7*block).Draw(t, "off"), make([]byte, rapid.IntRange(1, 7*block).Draw(t, "len"))
		f := openFile(t, c, m.name)
		n, err := f.ReadAt(got, int64(off))
		check(t, f.Close())
		want := m.data[min(off, len(m.data)):min(off+len(got), len(m.data))]
		var wantErr error
		if len(want) < len(got) {
			wantErr = io.EOF
		}
		if !bytes.Equal(got[:n], want) || !errors.Is(err, wantErr) {
			t.Fatalf("read %d bytes, want %d; error %v", n, len(want), err)
		}
		for i := off / block; n > 0 && i*block < off+n; i++ {
			rules.Access(eviction.Block{Key: eviction.Key{File: m.id, Index: int64(i)}, Priority: priority[path.Dir(m.name)]})
		}
	}
	t.Repeat(map[string]func(*rapid.T){
		"read":       read,
		"read twice": func(t *rapid.T) { read(t); read(t) },
		"rewrite":    func(t *rapid.T) { rewrite(anyFile.Draw(t, "file")) },
		"toggle priority": func(t *rapid.T) {
			dir := path.Dir(anyFile.Draw(t, "file").name)
			priority[dir] = !priority[dir]
			if priority[dir] {
				check(t, c.AddPriorityDir(dir))
			} else {
				check(t, c.RemovePriorityDir(dir))
			}
			rules.Reclassify(func(k eviction.Key) bool { return priority[path.Dir(files[k.File].name)] })
		},
		"": func(t *rapid.T) {
			got, want := c.Stats(), rules.Stats()
			samePools := got.Protected == c.store.inBytes(want.Protected) && got.Normal == c.store.inBytes(want.Normal)
			if !samePools || got.Smax != int64(want.Smax)*block {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		},
	})
}
