package replace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// Commit gives finished outputs their names, in order, and removes their
// inputs. It returns a result for each: nil, ErrChanged, a *RemoveError, or an
// *fs.PathError that names the output. After any error the input still exists.
func (r *Replacer) Commit(batch ...*Output) []error {
	if !r.options.NoSync {
		r.syncData(sound(batch))
	}
	for _, o := range sound(batch) {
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
	concurrently(sound(batch), func(o *Output) { o.err = o.removeInput() })
}

// sound returns a new slice of the outputs that have not failed.
func sound(batch []*Output) []*Output {
	return slices.DeleteFunc(slices.Clone(batch), func(o *Output) bool { return o.err != nil })
}

// close collects the errors that only closing reports. An unnamed file would
// vanish, so it lives on through a second descriptor.
func (o *Output) close() {
	sys := &o.replacer.sys
	if o.temp == "" {
		o.fail("close", sys.closeCopy(o.file))
		return
	}
	o.fail("close", sys.close(o.file))
	o.file = nil
}

func (o *Output) takeName() error {
	sys := &o.replacer.sys
	if o.temp == "" {
		err := sys.linkUnnamed(o.file, o.name)
		if o.overwrite && errors.Is(err, fs.ErrExist) {
			// Only a rename replaces a file atomically, and it needs a name to start from.
			err = o.takeTemporaryName(func(temp string) error { return sys.linkUnnamed(o.file, temp) })
		}
		if unsupported(err) || errors.Is(err, fs.ErrPermission) {
			err = o.copyToTemporary()
		}
		if err != nil || o.temp == "" {
			return err
		}
	}
	rename := sys.renameIfFree
	if o.overwrite {
		rename = sys.rename
	}
	if err := rename(o.temp, o.name); err != nil {
		return err
	}
	o.forgetTemporaryName()
	return nil
}

// copyToTemporary rescues an unnamed file where a file system or a security
// policy allows such files but no links. Later outputs start with a name.
func (o *Output) copyToTemporary() error {
	o.replacer.linkRefused.Store(true)
	unnamed, size := o.file, o.written
	defer func() { _ = unnamed.Close() }()
	o.file = nil
	if err := o.createTemporary(); err != nil {
		return err
	}
	if _, err := io.CopyN(o, io.NewSectionReader(unnamed, 0, size), size); err != nil {
		return err
	}
	_ = o.Finish(o.modTime) // the caller has had its warning
	if !o.replacer.options.NoSync {
		o.sync()
	}
	o.close()
	return o.err
}

// renameIfFree fails with fs.ErrExist if the new name is taken. It uses the
// best means that the file system has.
func (sys *system) renameIfFree(from, to string) error {
	if err := sys.renameExclusive(from, to); !unsupported(err) {
		return err
	}
	switch err := sys.link(from, to); {
	case err == nil:
		_ = sys.remove(from) // at worst a spare link to a complete file stays
		return nil
	case errors.Is(err, fs.ErrExist):
		return err
	}
	// Without hard links, looking first is all that can be done.
	switch _, err := os.Lstat(to); {
	case err == nil:
		return fs.ErrExist
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	return sys.rename(from, to)
}

func (o *Output) removeInput() error {
	now, err := os.Stat(o.input.Name)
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
