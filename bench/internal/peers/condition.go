package peers

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/netmount"
)

// local reports whether the tools read the files where they are.
func local(condition string) bool { return condition == Warm || condition == Cold }

func conditionName(condition string) string {
	switch {
	case disk.IsModel(condition):
		return "cold on the " + condition + " model"
	case disk.IsNetwork(condition):
		return "cold on " + condition
	}
	return condition
}

// A stage is where the tools of a scenario find their files.
type stage struct {
	condition string
	files     []string        // as the tools name them
	backing   []string        // the same files, without any mount in front
	network   *netmount.Mount // nil unless the condition is a network mount
	close     func() error
}

func (t *comparison) stage(condition, root string, files []string) (stage, error) {
	st := stage{condition: condition, files: within(root, files), backing: within(root, files), close: func() error { return nil }}
	if local(condition) {
		return st, nil
	}
	if opts, found := disk.Network(condition, t.Overrides, t.RcloneFlags); found {
		m, err := netmount.Start(root, opts)
		if err != nil {
			return stage{}, err
		}
		st.files, st.network, st.close = within(m.Dir, files), m, m.Close
		return st, nil
	}
	model, _ := disk.Named(condition, t.Overrides)
	// Not in the scratch folder, whose removal must never descend into a mount.
	mountpoint, err := trial.Scratch("")
	if err != nil {
		return stage{}, err
	}
	unmount, err := disk.Mount(model, root, mountpoint)
	if err != nil {
		return stage{}, errors.Join(err, os.Remove(mountpoint))
	}
	st.files = within(mountpoint, files)
	st.close = func() error { return cmp.Or(unmount(), os.Remove(mountpoint)) }
	return st, nil
}

// canMount tries a condition before anything is measured.
func (t *comparison) canMount(condition string) bool {
	st, err := t.stage(condition, t.scratch, nil)
	if err == nil {
		err = st.close()
	}
	if err != nil {
		t.note("The condition %s was left out: %v.", condition, err)
	}
	return err == nil
}

// remount makes a network mount cold. It then lists the files' folders, as a
// shell does for a * before the command starts.
func (st stage) remount() error {
	if err := st.network.Remount(); err != nil {
		return err
	}
	listed := map[string]bool{}
	for _, file := range st.files {
		if dir := filepath.Dir(file); !listed[dir] {
			listed[dir] = true
			if _, err := os.ReadDir(dir); err != nil {
				return err
			}
		}
	}
	return nil
}

var errNotWarm = errors.New("the input does not stay in the page cache")

// reset puts the files into their condition. Doubt says why that may not have worked.
func (st stage) reset(ctx context.Context) (doubt, err error) {
	var mu sync.Mutex
	suspect := func(reason error) {
		mu.Lock()
		defer mu.Unlock()
		doubt = cmp.Or(doubt, reason)
	}
	warm := func(f *os.File) error {
		info, err := f.Stat()
		if err != nil {
			return err
		}
		cached, err := trial.Warm(ctx, f, 0, info.Size())
		if !cached && err == nil {
			suspect(errNotWarm)
		}
		return err
	}
	evict := func(f *os.File) error {
		suspect(trial.Evict(f, 0))
		return ctx.Err()
	}
	var group errgroup.Group
	group.SetLimit(32) // a model delays every open
	for i := range st.files {
		group.Go(func() (err error) {
			if st.condition != Cold {
				err = trial.Reading(st.backing[i], warm)
			}
			if st.condition != Warm && st.network == nil && err == nil {
				err = trial.Reading(st.files[i], evict)
			}
			return err
		})
	}
	err = group.Wait()
	if st.network != nil && err == nil {
		err = st.remount()
	}
	return doubt, err
}
