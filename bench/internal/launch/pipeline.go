package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// String gives the program's name and arguments, for messages.
func (c Command) String() string {
	return strings.Join(append([]string{filepath.Base(c.Args[0])}, c.Args[1:]...), " ")
}

// Pipeline joins programs as a shell's | does, and gives the output of the last
// to consume. It returns what each took. One failure tends to cause others on
// both sides of it, so the error names every program that failed.
func Pipeline(ctx context.Context, commands []Command, consume func(io.Reader) error) ([]Usage, error) {
	last := len(commands) - 1
	var pipeEnds []*os.File
	for i := range last {
		reader, writer, err := os.Pipe()
		if err != nil {
			closeAll(pipeEnds...)
			return nil, err
		}
		commands[i].Stdout, commands[i+1].Stdin = writer, reader
		pipeEnds = append(pipeEnds, reader, writer)
	}
	used, errs := make([]Usage, len(commands)), make([]error, len(commands))
	var consumeErr error
	var running sync.WaitGroup
	for i, c := range commands {
		running.Go(func() {
			// The neighbours see that a program has ended only once our copies of its ends are closed too.
			if i > 0 {
				defer closeAll(c.Stdin)
			}
			var err error
			if i < last {
				defer closeAll(c.Stdout)
				used[i], err = c.Run(ctx)
			} else {
				used[i], err = c.Pipe(ctx, func(output io.Reader) error {
					consumeErr = consume(output)
					return nil
				})
			}
			if err != nil {
				errs[i] = fmt.Errorf("%v: %w", c, err)
			}
		})
	}
	running.Wait()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return used, consumeErr
}
