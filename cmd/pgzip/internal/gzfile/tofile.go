package gzfile

import (
	"errors"
	"io/fs"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
)

func (j *job) toFile(convert transform) {
	output, err := j.createOutput()
	if err != nil {
		j.noteRefusal(err)
		return
	}
	whole := j.apply(convert, output)
	if !j.Done {
		output.Discard()
		j.noteLeftovers(output)
		return
	}
	output.Finish(j.ModTime)
	output.KeepInput = j.Keep || !whole
	j.output = output
}

// createOutput starts the output. If its name is taken, it may look again or ask, both of
// which must wait for the job's turn.
func (j *job) createOutput() (*replace.Output, error) {
	create := func(overwrite bool) (*replace.Output, error) {
		return j.replacer.Create(j.Output, replace.Input{Name: j.Input, Info: j.info}, overwrite)
	}
	canAsk := j.env.Confirm != nil
	// A stored name is not claimed in advance, and an earlier job may yet free it.
	mayBeFreed := j.Action == Decompress && j.UseName

	if mayBeFreed && j.replacer.TakesNameEarly(j.Output) {
		if err := j.awaitTurn(); err != nil {
			return nil, err
		}
	}
	output, err := create(j.Force)
	if !errors.Is(err, fs.ErrExist) || !canAsk && !mayBeFreed {
		return output, err
	}
	if err := j.awaitTurn(); err != nil {
		return nil, err
	}
	output, err = create(false)
	if !errors.Is(err, fs.ErrExist) || !canAsk {
		return output, err
	}
	if !j.env.Confirm(j.Output) {
		return nil, ErrDeclined
	}
	return create(true)
}
