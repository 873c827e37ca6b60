package gzfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"github.com/headstart/headstart/internal/fileinfo"
	"github.com/headstart/headstart/internal/replace"
)

// A job is one file on its way through a run, and the prefetcher's Source for
// it. One goroutine owns it at a time.
type job struct {
	*run
	Result

	walked    bool     // found in a directory, not named
	dependent bool     // an earlier job may make or remove one of its names
	claimed   []string // in run.claims
	obstacle  *Problem // why it is not opened
	info      fs.FileInfo
	output    *replace.Output // finished, and waiting for its batch
	weight    int64           // its share of run.backlog

	turn    <-chan struct{} // closed once all earlier jobs are reported
	worked  chan struct{}   // closed when only the commit and the report are left
	settled chan struct{}   // the next job's turn
}

// errPassedOver tells the prefetcher to leave a job alone.
var errPassedOver = errors.New("passed over")

// barrier is the status of a file that must not be opened before its turn.
type barrier struct{ fs.FileInfo }

func (barrier) Mode() fs.FileMode { return fs.ModeIrregular }
func (barrier) IsDir() bool       { return false }

// Stat makes the first of the two round trips that a file costs before its
// data. It runs in the prefetcher, as Open does.
func (j *job) Stat() (fs.FileInfo, error) {
	if j.Stdin || j.dependent {
		return barrier{}, nil
	}
	if j.obstacle == nil {
		j.obstacle = j.inspect()
	}
	if j.obstacle != nil {
		return nil, errPassedOver
	}
	return j.info, nil
}

// inspect finds the input and names the output, or says why not.
func (j *job) inspect() (obstacle *Problem) {
	var err error
	if j.Input, j.info, err = j.find(j.Input); err != nil {
		return &Problem{Failure, j.Input, err}
	}
	if obstacle = j.vet(); obstacle == nil {
		j.Output, obstacle = j.outputName(j.Input, j.walked)
	}
	return obstacle
}

// vet applies gzip's rules about which kinds of file are left alone.
func (j *job) vet() *Problem {
	ignore := func(why string) *Problem { return &Problem{Warning, j.Input, Remark(" " + why)} }
	switch mode, links := j.info.Mode(), fileinfo.Of(j.info).Links; {
	case mode.IsDir():
		return ignore("is a directory -- ignored")
	case j.stdoutInfo != nil && fileinfo.Same(j.info, j.stdoutInfo):
		return &Problem{Failure, j.Input, Remark(": input file is output file")}
	case !j.InPlace():
	case mode&fs.ModeSymlink != 0:
		return &Problem{Failure, j.Input, syscall.ELOOP}
	case !mode.IsRegular():
		return ignore("is not a directory or a regular file - ignored")
	case mode&fs.ModeSetuid != 0:
		return ignore("is set-user-ID on execution - ignored")
	case mode&fs.ModeSetgid != 0:
		return ignore("is set-group-ID on execution - ignored")
	case j.Force:
	case mode&fs.ModeSticky != 0:
		return ignore("has the sticky bit set - file ignored")
	case links == 2:
		return ignore("has 1 other link -- file ignored")
	case links > 2:
		return ignore(fmt.Sprintf("has %d other links -- file ignored", links-1))
	}
	return nil
}

// Open opens the input. The name may have come to mean another file since Stat,
// so the rules are applied again.
func (j *job) Open() (fs.File, error) {
	if j.Stdin || j.dependent {
		if err := j.awaitTurn(); err != nil {
			return nil, err
		}
		if j.Stdin {
			return j.openStdin()
		}
		j.obstacle = j.inspect()
	}
	if j.obstacle != nil {
		return nil, errPassedOver
	}
	file, err := j.openFile()
	if err != nil {
		return nil, err
	}
	if j.info, err = file.Stat(); err == nil {
		if j.obstacle = j.vet(); j.obstacle == nil {
			return file, nil
		}
		err = errPassedOver
	}
	_ = file.Close()
	return nil, err
}

func (j *job) openFile() (fs.File, error) {
	if j.env.Open != nil {
		return j.env.Open(j.Input)
	}
	return openInput(j.Input, j.followsLinks())
}

// borrowedFile stays open, since "-" may be named again.
type borrowedFile struct{ *os.File }

func (borrowedFile) Close() error { return nil }

func (j *job) openStdin() (_ fs.File, err error) {
	if err := j.env.CheckStdin(); err != nil {
		j.obstacle = &Problem{Fatal, j.Input, err}
		return nil, errPassedOver
	}
	if j.info, err = j.env.Stdin.Stat(); err != nil {
		return nil, err
	}
	return borrowedFile{j.env.Stdin}, nil
}

// passOver records why a job was not opened.
func (j *job) passOver(openErr error) {
	problem := Problem{Failure, j.Input, openErr}
	if j.obstacle != nil {
		problem = *j.obstacle
	}
	if j.walked && j.InPlace() && errors.Is(problem.Err, fs.ErrNotExist) {
		// It went after its directory was listed, as when that is named twice.
		if _, err := os.Lstat(j.Input); err != nil {
			return
		}
	}
	j.Problems = append(j.Problems, problem)
}

// awaitTurn returns once every earlier job is reported, or the run has ended.
func (j *job) awaitTurn() error {
	select {
	case <-j.turn:
		return j.ctx.Err()
	default:
	}
	if j.InPlace() {
		defer j.hurry()()
	}
	select {
	case <-j.turn:
	case <-j.ctx.Done():
	}
	return j.ctx.Err()
}
