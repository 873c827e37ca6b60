package replace

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// Commit gives finished outputs their names, in order, and removes their
// inputs. It returns a result for each: nil, ErrChanged, a *RemoveError, or an
// *fs.PathError that names the output. After any error the input still exists.
func (r *Replacer) Commit(batch ...*Output) []error {
	if !r.options.NoSync {
		r.syncData(stillOpen(batch))
	}
	for _, o := range stillOpen(batch) {
		o.close()
	}
	r.swap(batch)

	results := make([]error, len(batch))
	for i, o := range batch {
		o.Discard()
		results[i] = o.err
	}
	return results
}

// swap is not interrupted by a signal, which would leave many files beside
// their outputs for the user to sort out.
func (r *Replacer) swap(batch []*Output) {
	if len(batch) > 1 {
		r.catchSignals()
	}
	r.naming.RLock()
	defer r.naming.RUnlock()
	for _, o := range sound(batch) {
		o.fail("rename", o.takeName())
	}
	if !r.options.NoSync {
		r.syncNames(slices.DeleteFunc(sound(batch), func(o *Output) bool {
			return o.KeepInput && !r.options.SyncKept
		}))
	}
	concurrently(sound(batch), func(o *Output) {
		if o.fs.remote && o.fail("verify", o.verifySize(o.name)) {
			return
		}
		o.err = o.removeInput()
	})
}

// sound returns a new slice of the outputs that have not failed.
func sound(batch []*Output) []*Output {
	return slices.DeleteFunc(slices.Clone(batch), func(o *Output) bool { return o.err != nil })
}

// stillOpen returns a new slice of the sound outputs that have a descriptor.
func stillOpen(batch []*Output) []*Output {
	return slices.DeleteFunc(sound(batch), func(o *Output) bool { return o.file == nil })
}

// close collects the errors that only closing reports. An unnamed file would
// vanish, so it lives on through a second descriptor.
func (o *Output) close() {
	sys := &o.replacer.sys
	if o.path == "" {
		o.fail("close", sys.closeCopy(o.file))
		return
	}
	o.fail("close", sys.close(o.file))
	o.file = nil
}

// complete syncs and closes one output without waiting for a batch.
func (o *Output) complete() {
	if o.err == nil && !o.replacer.options.NoSync {
		o.sync()
	}
	if o.err == nil {
		o.close()
	}
	if o.err == nil && o.fs.remote && o.path != "" {
		o.fail("verify", o.verify())
	}
}

func (o *Output) removeInput() error {
	now, err := o.statInput()
	switch {
	case err == nil && changed(o.input.Info, now):
		return ErrChanged
	case o.KeepInput:
		return nil
	case err == nil, errors.Is(err, fs.ErrNotExist) && isLink(o.input.Name):
		// A link leads nowhere if its target was an input too, and is gone.
		err = o.replacer.sys.remove(o.input.Name)
	}
	if err != nil {
		return &RemoveError{failure("remove", o.input.Name, err)}
	}
	return nil
}

// statInput takes the last look at the input.
func (o *Output) statInput() (fs.FileInfo, error) {
	// sshfs has a cache of its own below the kernel's, and NFS outside Linux has no
	// call that refreshes its cache. Both ask the server when a file is opened.
	if o.fs.remote && !o.KeepInput {
		// A FIFO may have taken the name, and would block the open.
		if file, err := os.OpenFile(o.input.Name, os.O_RDONLY|syscall.O_NONBLOCK, 0); err == nil {
			_ = file.Close()
		}
	}
	return filestate.FreshStatName(o.input.Name)
}

func isLink(name string) bool {
	info, err := os.Lstat(name)
	return err == nil && info.Mode().Type() == fs.ModeSymlink
}

// changed reports whether two looks at a file may have seen different contents.
func changed(before, after fs.FileInfo) bool {
	if !filestate.Same(before, after) || before.Size() != after.Size() || !before.ModTime().Equal(after.ModTime()) {
		return true
	}
	// The change time betrays a writer that puts the modification time back. But
	// it also moves when another link is removed, which may be our own doing.
	then, now := filestate.Of(before), filestate.Of(after)
	return then.Links == 1 && !then.ChangeTime.Equal(now.ChangeTime)
}
