package replace

import (
	"errors"
	"io/fs"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// From this many files on, one sync of their whole file system replaces a sync
	// of each. It also waits for what others have written, so a few do not earn it.
	wholeSyncFiles = 16
	// Syncs that are in flight together share journal commits and round trips.
	// A removal may wait as well, for a server or for blocks to be discarded.
	concurrentSteps = 8
)

// syncData puts the contents and metadata of the outputs on the disk.
func (r *Replacer) syncData(outputs []*Output) {
	synced, rest := r.syncWhole(outputs)
	for _, o := range synced {
		// Before Linux 5.8 a file system's sync hides the errors of its files.
		if err := r.sys.awaitWrites(o.file); !unsupported(err) {
			o.fail("sync", err)
		}
	}
	concurrently(rest, (*Output).sync)
}

// syncNames puts the directory entries of the outputs on the disk.
func (r *Replacer) syncNames(outputs []*Output) {
	_, rest := r.syncWhole(outputs)
	// A file that was synced without a name has a link count of 0 on the disk,
	// and not every file system corrects that along with the directory.
	concurrently(slices.DeleteFunc(slices.Clone(rest), func(o *Output) bool { return o.file == nil }), (*Output).sync)

	// One directory after another, since each takes a descriptor.
	for _, siblings := range groups(rest, func(o *Output) string { return directory(o.name) }) {
		err := r.sys.syncDirectory(directory(siblings[0].name))
		if errors.Is(err, fs.ErrPermission) {
			// A directory that we may write to but not read cannot be opened.
			err = r.sys.syncAll(siblings[0].file)
		}
		if !unsupported(err) {
			for _, o := range siblings {
				o.fail("sync", err)
			}
		}
	}
}

// syncWhole syncs each file system that holds many of the outputs. If that
// fails the fault may be another file's, so ours are left for their own syncs.
func (r *Replacer) syncWhole(outputs []*Output) (synced, rest []*Output) {
	for _, group := range groups(outputs, func(o *Output) uint64 { return o.device }) {
		if file := group[0].file; len(group) >= wholeSyncFiles && file != nil && r.sys.syncFileSystem(file) == nil {
			synced = append(synced, group...)
		} else {
			rest = append(rest, group...)
		}
	}
	return synced, rest
}

func (o *Output) sync() {
	if err := o.replacer.sys.sync(o.file); !unsupported(err) {
		o.fail("sync", err)
	}
}

func groups[K comparable](outputs []*Output, key func(*Output) K) [][]*Output {
	byKey := map[K][]*Output{}
	for _, o := range outputs {
		k := key(o)
		byKey[k] = append(byKey[k], o)
	}
	return slices.Collect(maps.Values(byKey))
}

// concurrently takes one step for each output. The caller works too, so a single
// output starts no goroutine.
func concurrently(outputs []*Output, step func(*Output)) {
	var taken atomic.Int64
	work := func() {
		for i := taken.Add(1); i <= int64(len(outputs)); i = taken.Add(1) {
			step(outputs[i-1])
		}
	}
	var others sync.WaitGroup
	for range min(len(outputs), concurrentSteps) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
