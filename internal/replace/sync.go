package replace

import (
	"errors"
	"io/fs"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"
)

const (
	// From this many files on, one sync of their whole file system replaces a sync
	// of each. It also waits for what others have written, so a few do not earn it.
	wholeSyncFiles = 16
	// Syncs that are in flight together share journal commits and round trips.
	concurrentSyncs = 16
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

func concurrently(outputs []*Output, step func(*Output)) {
	if len(outputs) == 1 {
		step(outputs[0])
		return
	}
	var group errgroup.Group
	group.SetLimit(concurrentSyncs)
	for _, o := range outputs {
		group.Go(func() error { step(o); return nil })
	}
	_ = group.Wait() // each output holds its own error
}
