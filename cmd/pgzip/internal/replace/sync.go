package replace

import (
	"errors"
	"io/fs"
	"maps"
	"os"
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
		// A file system's sync omits an error that an earlier sync reported before
		// the descriptor was opened. Each file remembers its own.
		if err := r.sys.awaitWrites(o.file); refused(err) {
			rest = append(rest, o)
		} else {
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
	concurrently(stillOpen(rest), (*Output).sync)

	// One directory after another, since each takes a descriptor.
	for _, siblings := range groups(rest, func(o *Output) string { return directory(o.name) }) {
		err := r.sys.syncDirectory(directory(siblings[0].name))
		if errors.Is(err, fs.ErrPermission) {
			// A directory that we may write to but not read cannot be opened.
			err = r.sys.syncAround(siblings[0].name)
		}
		if !refused(err) {
			for _, o := range siblings {
				o.fail("sync", err)
			}
		}
	}
}

// syncWhole syncs each file system that holds many of the outputs. The rest still
// need their own syncs: because they are few, because that sync hides errors, or
// because it failed, which may be the fault of another file.
func (r *Replacer) syncWhole(outputs []*Output) (synced, rest []*Output) {
	for _, group := range groups(outputs, func(o *Output) uint64 { return o.created.Device }) {
		if len(group) >= wholeSyncFiles && group[0].syncFileSystem() {
			synced = append(synced, group...)
		} else {
			rest = append(rest, group...)
		}
	}
	return synced, sound(rest)
}

// syncFileSystem reports whether all files beside o are known to be on the disk.
func (o *Output) syncFileSystem() bool {
	if o.file == nil || o.created.Device == 0 || !o.replacer.sys.syncFileSystem(o.file) {
		return false
	}
	// Without a journal, ext4 writes its last metadata after it has flushed the
	// drive's cache. Any fsync flushes that once more. It also reports a journal
	// that has failed, which syncfs does only from Linux 5.17.
	o.sync()
	return o.err == nil
}

func (o *Output) sync() {
	switch err := o.replacer.sys.sync(o.file); {
	case !refused(err):
		o.fail("sync", err)
	case !unsupported(err):
		o.doubt = err // a server may have refused the sync, or an earlier write
	}
}

// Sync puts a file on the disk, if it is of a kind that can be synced.
func Sync(f *os.File) error {
	if err := syncFile(f); !unsupported(err) {
		return err
	}
	return nil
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
