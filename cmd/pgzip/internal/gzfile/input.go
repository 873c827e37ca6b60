package gzfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/filestate"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// As the prefetcher's Source, a job finds its input, decides whether to take it, and opens it.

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
	j.Input, j.info, err = j.find(j.Input)
	if err != nil {
		return &Problem{Failure, j.Input, err}
	}
	if obstacle := j.vet(); obstacle != nil {
		return obstacle
	}
	j.Output, obstacle = j.outputName(j.Input, j.walked)
	return obstacle
}

func (r *run) stat(name string) (fs.FileInfo, error) {
	if r.followsLinks() {
		return inherited.Stat(name)
	}
	return inherited.Lstat(name)
}

// find looks up an operand, or else its alternatives.
func (r *run) find(name string) (found string, info fs.FileInfo, err error) {
	info, err = r.stat(name)
	if !errors.Is(err, fs.ErrNotExist) {
		return name, info, err
	}
	others := r.alternatives(name)
	for _, other := range others {
		if info, otherErr := r.stat(other); !errors.Is(otherErr, fs.ErrNotExist) {
			return other, info, otherErr
		}
	}
	if others != nil {
		name = others[0]
	}
	return name, nil, err
}

// vet applies gzip's rules about which kinds of file are left alone.
func (j *job) vet() *Problem {
	ignore := func(why string) *Problem { return &Problem{Warning, j.Input, Remark(" " + why)} }
	switch mode, links := j.info.Mode(), filestate.Of(j.info).Links; {
	case mode.IsDir():
		return ignore("is a directory -- ignored")
	case j.stdoutInfo != nil && filestate.Same(j.info, j.stdoutInfo):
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
	if err := j.vetOpened(file); err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

func (j *job) vetOpened(file fs.File) (err error) {
	if j.InPlace() {
		err = j.refreshInfo(file)
	} else {
		j.info, err = file.Stat()
	}
	if err != nil {
		return err
	}
	j.obstacle = j.vet()
	if j.obstacle != nil {
		return errPassedOver
	}
	return nil
}

// refreshInfo asks the server for the status that the input must still have when it
// is removed. If the cached status was out of date, the cached contents may be too.
func (j *job) refreshInfo(file fs.File) error {
	fresh, err := filestate.FreshStat(file)
	if err != nil {
		return err
	}
	stale := fresh.Size() != j.info.Size() || !fresh.ModTime().Equal(j.info.ModTime())
	if cached, ok := file.(hints.File); ok && stale {
		_ = hints.DontNeed(cached, 0, 0)
	}
	j.info = fresh
	return nil
}

func (j *job) openFile() (fs.File, error) {
	if j.env.Open != nil {
		return j.env.Open(j.Input)
	}
	return openInput(j.Input, j.followsLinks())
}

func (j *job) openStdin() (_ fs.File, err error) {
	if err := j.env.CheckStdin(); err != nil {
		j.obstacle = &Problem{Fatal, j.Input, err}
		return nil, errPassedOver
	}
	j.info, err = j.env.Stdin.Stat()
	if err != nil {
		return nil, err
	}
	return inherited.Input{File: j.env.Stdin}, nil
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
