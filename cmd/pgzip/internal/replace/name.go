package replace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// An output gets its name by the first of these ways that works:
//
//	unnamed file    link
//	temporary name  rename that refuses to overwrite
//	                link, then remove the temporary name
//	                look whether the name is free, then rename
//	final name      from the start
//
// If a way is refused only once the output is finished, that is copied into a
// file of the next kind, and later outputs start there. The naming lock is held
// throughout this file.

// createNamed starts the file under a temporary name, or else under its own.
func (o *Output) createNamed() error {
	if !o.fs.noRename.Load() {
		// Some servers forbid names that start with a dot or end in .tmp. But an
		// error that may pass is no reason to give up an older output.
		err := o.takePath(o.temporaryName(), o.create)
		if !o.fs.mayWorkAround(err) || o.overwrite && errors.Is(err, syscall.EIO) {
			return err
		}
	}
	return o.createFinal()
}

func (o *Output) createFinal() error {
	if o.overwrite {
		// Writing into the older file would go through a link, to some other file.
		if err := o.removeOlder(); err != nil {
			return err
		}
	}
	return o.takePath(o.name, o.create)
}

func (o *Output) create(path string) error {
	file, err := o.replacer.sys.create(path)
	if err == nil {
		o.setFile(file)
	}
	return err
}

// removeOlder frees the output's name.
func (o *Output) removeOlder() error {
	switch older, err := os.Lstat(o.name); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case older.IsDir():
		return ErrDirectory
	}
	return o.replacer.sys.remove(o.name)
}

// probeRename finds out, once and with a tiny file, whether a temporary name can
// be left again.
func (o *Output) probeRename() {
	o.fs.probe.Do(func() {
		probe := &Output{replacer: o.replacer, fs: o.fs, name: o.name}
		if o.fs.noRename.Load() || probe.takePath(o.temporaryName(), probe.create) != nil {
			return
		}
		// rclone postpones the rename of an open file, until after we have removed it.
		// And it learns late that a file is closed, unless something was written.
		_, _ = probe.Write([]byte{0}) // probe.err has the error
		probe.close()
		if target := o.temporaryName(); probe.err == nil {
			err := probe.moveIfFree(target)
			if err == nil {
				probe.path = target
			}
			o.fs.noRename.Store(o.fs.mayWorkAround(err))
		}
		probe.Discard()
		o.Leftovers = append(o.Leftovers, probe.Leftovers...)
	})
}

// takeName gives a finished output its name.
func (o *Output) takeName() error {
	if o.path == "" {
		err := o.linkUnnamed()
		if o.fs.mayWorkAround(err) {
			o.fs.noUnnamed.Store(true)
			o.probeRename()
			err = o.copyInto(o.createNamed)
		}
		if err != nil || o.path == "" {
			return err
		}
	}
	if o.path != o.name {
		err := o.move()
		if !o.fs.mayWorkAround(err) || !o.isAtPath() {
			return err
		}
		if err := o.copyInto(o.createFinal); err != nil {
			return err
		}
		if refused(err) {
			o.fs.noRename.Store(true)
		} else {
			o.probeRename() // the error may have been a passing one
		}
	}
	o.forgetPath()
	return nil
}

// linkUnnamed gives the file its name, or a temporary one if it must replace another.
func (o *Output) linkUnnamed() error {
	link := func(path string) error { return o.replacer.sys.linkUnnamed(o.file, path) }
	err := link(o.name)
	if o.overwrite && errors.Is(err, fs.ErrExist) {
		// Only a rename replaces a file atomically, and it needs a name to start from.
		return o.takePath(o.temporaryName(), link)
	}
	return err
}

// isAtPath tells a rename that failed from one whose answer was lost.
func (o *Output) isAtPath() bool {
	_, err := filestate.FreshLstatName(o.path)
	return err == nil
}

// move takes the file from its temporary name to its own.
func (o *Output) move() error {
	if !o.overwrite {
		return o.moveIfFree(o.name)
	}
	err := o.replacer.sys.rename(o.path, o.name)
	if (o.fs.mayWorkAround(err) || errors.Is(err, fs.ErrExist)) && o.isAtPath() {
		// Plain SFTP, for one, renames only to a name that is free.
		if err := o.removeOlder(); err != nil {
			return err
		}
		return o.moveIfFree(o.name)
	}
	if err == nil {
		o.forgetPath()
	}
	return err
}

// moveIfFree fails with fs.ErrExist if the target is taken.
func (o *Output) moveIfFree(target string) error {
	sys := &o.replacer.sys
	if !o.fs.noExclusiveRename.Load() {
		err := sys.renameExclusive(o.path, target)
		if err == nil {
			o.forgetPath()
		}
		if !o.fs.mayWorkAround(err) {
			return err
		}
		o.fs.noExclusiveRename.Store(unsupported(err))
	}
	if !o.fs.noLinks.Load() {
		err := sys.link(o.path, target)
		if err == nil {
			o.removePath()
		}
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		o.fs.noLinks.Store(refused(err))
	}
	// Without hard links, looking first is all that can be done.
	switch _, err := filestate.FreshLstatName(target); {
	case err == nil:
		return fs.ErrExist
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	err := sys.rename(o.path, target)
	if err == nil {
		o.forgetPath()
	}
	return err
}

// copyInto copies a finished output into a file that create starts, and completes that.
func (o *Output) copyInto(create func() error) error {
	original := *o
	original.Leftovers = nil
	o.path, o.file = "", nil
	defer func() {
		original.Discard()
		o.Leftovers = append(o.Leftovers, original.Leftovers...)
	}()
	if original.file == nil {
		var err error
		if original.file, err = original.reopen(); err != nil {
			return err
		}
	}
	if err := create(); err != nil {
		return err
	}
	const piece = 1 << 20
	source, buffer := io.NewSectionReader(original.file, 0, original.written), make([]byte, min(piece, original.written))
	for o.written < original.written {
		if o.replacer.halting.Load() {
			return syscall.EINTR
		}
		n, err := io.ReadFull(source, buffer[:min(piece, original.written-o.written)])
		if err == io.EOF || errors.Is(err, io.ErrUnexpectedEOF) {
			return ErrIncomplete
		} else if err != nil {
			return err
		}
		if _, err := o.Write(buffer[:n]); err != nil {
			return err
		}
	}
	if o.checksum != original.checksum {
		return ErrIncomplete
	}
	o.finishWriting()
	o.complete()
	return o.err
}
