package replace

import (
	"io/fs"
	"os"
	"time"

	"github.com/headstart/headstart/cmd/internal/filewriter"
	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/filestate"
)

// writeBackStep trades system calls against the work left for the sync.
const writeBackStep = 2 << 20

// An Output is a file that does not have its name yet. One goroutine at a time
// may use it.
type Output struct {
	// KeepInput, set before Commit, leaves the input in place.
	KeepInput bool

	replacer  *Replacer
	name      string
	input     Input
	overwrite bool

	file    *os.File // nil once closed
	writer  *filewriter.Writer
	temp    string    // empty if the file has no temporary name
	device  uint64    // known after Finish
	modTime time.Time // likewise
	err     error     // the first failure, which stops all later steps

	started, written int64 // write-back has begun below started
}

func (o *Output) setFile(file *os.File) {
	o.file, o.writer = file, o.replacer.options.Writer(file)
	o.started, o.written = 0, 0
}

// Write appends to the file. After an error the output cannot be committed.
func (o *Output) Write(p []byte) (int, error) {
	if o.err != nil {
		return 0, o.err
	}
	n, err := o.replacer.sys.write(o.writer, p)
	o.written += int64(n)
	if end := o.written - o.written%writeBackStep; end > o.started && !o.replacer.options.NoSync {
		_ = hints.StartWriteBack(o.file, o.started, end-o.started)
		o.started = end
	}
	o.fail("write", err)
	return n, o.err
}

// Finish follows the last Write. It gives the file the input's owner, mode and
// access time, and the modification time given. An error is only a warning:
// the contents are sound, and the output may be committed.
func (o *Output) Finish(modTime time.Time) error {
	sys := &o.replacer.sys
	o.modTime = modTime
	o.fail("write", o.writer.Finish())
	info, err := o.file.Stat()
	if err != nil {
		return failure("stat", o.name, err)
	}
	have, want := filestate.Of(info), filestate.Of(o.input.Info)
	o.device = have.Device

	timesErr := sys.setTimes(o.file, want.AccessTime, modTime)
	// The group comes before the mode, lest the wrong group gain access, and the
	// owner last, since only the owner may do the rest. Most users may change
	// neither, which is not worth a warning.
	if have.Group != want.Group {
		_ = o.file.Chown(-1, want.Group)
	}
	modeErr := sys.setMode(o.file, o.input.Info.Mode()&fs.ModePerm)
	if have.Owner != want.Owner {
		_ = o.file.Chown(want.Owner, -1)
	}
	switch {
	case timesErr != nil:
		return failure("set times", o.name, timesErr)
	case modeErr != nil:
		return failure("set mode", o.name, modeErr)
	}
	return nil
}

// Discard removes every trace of an output that has not taken its name.
func (o *Output) Discard() {
	if o.file != nil {
		_ = o.file.Close()
		o.file = nil
	}
	if o.temp != "" {
		_ = o.replacer.sys.remove(o.temp)
		o.forgetTemporaryName()
	}
}

// fail records err if it is the first, and reports whether the output has failed.
func (o *Output) fail(op string, err error) bool {
	if err != nil && o.err == nil {
		o.err = failure(op, o.name, err)
	}
	return o.err != nil
}
