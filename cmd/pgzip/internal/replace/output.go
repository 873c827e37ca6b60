package replace

import (
	"cmp"
	"hash/crc32"
	"io/fs"
	"os"
	"time"

	"github.com/headstart/headstart/cmd/internal/filewriter"
	"github.com/headstart/headstart/internal/sys/filestate"
)

// writeBackStep trades system calls against the work left for the sync.
const writeBackStep = 2 << 20

// An Output is a file that has not been committed yet. One goroutine at a time
// may use it.
type Output struct {
	// KeepInput, set before Commit, leaves the input in place.
	KeepInput bool
	// MetadataErr, read after Commit, says why the file lacks the input's times or mode.
	MetadataErr error
	// Leftovers, read after Commit or Discard, are files of ours that could not be removed.
	Leftovers []string

	replacer  *Replacer
	fs        *fileSystem
	name      string
	input     Input
	overwrite bool

	path    string    // its name for now: none, a temporary one, or already the final one
	modTime time.Time // known after Finish
	err     error     // the first failure, which stops all later steps
	filling
}

// filling is the state of one attempt to store the output. A copy starts another.
type filling struct {
	file    *os.File // nil once closed
	writer  *filewriter.Writer
	created filestate.Details // Device is 0 if unknown

	started, written int64  // write-back has begun below started
	checksum         uint32 // of what was written; only on a remote file system
	doubt            error  // an error that may have been the only report of a failed write
}

func (o *Output) setFile(file *os.File) {
	o.filling = filling{file: file, writer: o.replacer.options.Writer(file)}
	o.created.Owner, o.created.Group = -1, -1
	// Now the answer is still cached. After a write it would cost a round trip.
	if info, err := file.Stat(); err == nil {
		o.created = filestate.Of(info)
	}
}

// Write appends to the file. After an error the output cannot be committed.
func (o *Output) Write(p []byte) (int, error) {
	if o.err != nil {
		return 0, o.err
	}
	n, err := o.replacer.sys.write(o.writer, p)
	o.written += int64(n)
	if o.fs.remote {
		o.checksum = crc32.Update(o.checksum, crc32.IEEETable, p[:n])
	}
	if end := o.written - o.written%writeBackStep; err == nil && end > o.started && !o.replacer.options.NoSync {
		err = o.replacer.sys.startWrites(o.file, o.started, end-o.started)
		o.started = end
	}
	o.fail("write", err)
	return n, o.err
}

// Finish follows the last Write. It gives the file the input's owner, mode and
// access time, and the modification time given. Commit reports what went wrong.
func (o *Output) Finish(modTime time.Time) {
	o.modTime = modTime
	o.finishWriting()
	if o.fs.remote && o.path != "" {
		// No sync is shared here, and an open file may be an upload that holds a connection.
		o.complete()
	}
}

func (o *Output) finishWriting() {
	if o.fail("write", o.writer.Finish()) {
		return
	}
	sys, want := &o.replacer.sys, filestate.Of(o.input.Info)
	timesErr := o.suspect(sys.setTimes(o.file, want.AccessTime, o.modTime))
	// The group comes before the mode, lest the wrong group gain access, and the
	// owner last, since only the owner may do the rest. Most users may change
	// neither, which is not worth a warning.
	if o.created.Group != want.Group {
		_ = o.suspect(o.file.Chown(-1, want.Group))
	}
	modeErr := o.suspect(sys.setMode(o.file, o.input.Info.Mode()&fs.ModePerm))
	if o.created.Owner != want.Owner {
		_ = o.suspect(o.file.Chown(want.Owner, -1))
	}
	o.MetadataErr = nil
	if err := cmp.Or(timesErr, modeErr); err != nil {
		o.MetadataErr = failure("set metadata", o.name, err)
	}
}

// suspect passes on the result of a change to metadata. A server may send its
// pending writes first, report their failure here, and then forget it.
func (o *Output) suspect(err error) error {
	if err != nil && !refused(err) {
		o.doubt = err
	}
	return err
}

// Discard removes every trace of an output that has not been committed.
func (o *Output) Discard() {
	if o.file != nil {
		_ = o.file.Close()
		o.file = nil
	}
	o.removePath()
}

// fail records err if it is the first, and reports whether the output has failed.
func (o *Output) fail(op string, err error) bool {
	if err != nil && o.err == nil {
		o.err = failure(op, o.name, err)
	}
	return o.err != nil
}
