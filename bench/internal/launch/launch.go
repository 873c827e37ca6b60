// Package launch finds installed programs, runs them as whole processes, and
// tells what time and memory each took.
package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// A Command is a program to run.
type Command struct {
	Args          []string // the program's path, then its arguments
	Stdin, Stdout *os.File // nil for the null device
	Cores         int      // the most that it may use, if [Exact]; 0 for any
}

// Usage is what one process took.
type Usage struct {
	Wall, CPU  time.Duration
	PeakMemory int64 // resident bytes; 0 unless [Exact]
}

// A Fault is a program's own failure, as opposed to a failure to run it.
type Fault struct{ error }

// Faultf returns a [Fault], such as for a wrong output.
func Faultf(format string, args ...any) error { return Fault{fmt.Errorf(format, args...)} }

// IsFault reports whether err holds a [Fault].
func IsFault(err error) bool { return errors.As(err, new(Fault)) }

// complaintLength is how much of a program's standard error a Fault quotes.
const complaintLength = 300

// Run runs the program to its end, or kills it when ctx ends. Any exit status
// but 0 is a [Fault].
func (c Command) Run(ctx context.Context) (Usage, error) {
	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	if err != nil {
		return Usage{}, err
	}
	defer closeAll(null)
	c.Stdin, c.Stdout = cmp.Or(c.Stdin, null), cmp.Or(c.Stdout, null)
	complaints, stderr, err := os.Pipe()
	if err != nil {
		return Usage{}, err
	}
	defer closeAll(complaints)
	said := make(chan string, 1)
	go func() {
		first, _ := io.ReadAll(io.LimitReader(complaints, complaintLength))
		_, _ = io.Copy(io.Discard, complaints)
		said <- strings.Join(strings.Fields(string(first)), " ")
	}()
	p, err := c.start(stderr)
	closeAll(stderr)
	if err != nil {
		return Usage{}, fmt.Errorf("cannot start %s: %w", c.Args[0], err)
	}
	stopWatching := context.AfterFunc(ctx, p.kill)
	defer stopWatching()
	state, err := p.Wait()
	wall := time.Since(p.began)
	switch {
	case ctx.Err() != nil:
		return Usage{}, ctx.Err()
	case err != nil:
		return Usage{}, err
	case !state.Success():
		return Usage{}, Faultf("%s", strings.TrimSuffix(state.String()+": "+<-said, ": "))
	}
	return Usage{wall, state.UserTime() + state.SystemTime(), peakMemory(state)}, nil
}

// A process is a program that has been started.
type process struct {
	*os.Process
	began time.Time
	kill  func()
}

// Pipe is Run, with the program's output going through a pipe to consume.
// The program's failure comes before that of consume.
func (c Command) Pipe(ctx context.Context, consume func(io.Reader) error) (Usage, error) {
	output, stdout, err := os.Pipe()
	if err != nil {
		return Usage{}, err
	}
	defer closeAll(output)
	_ = output.Fd() // makes reads block, as those of another program would
	var consumer errgroup.Group
	consumer.Go(func() error {
		err := consume(output)
		_, _ = io.Copy(io.Discard, output) // lets the program end in its own way
		return err
	})
	c.Stdout = stdout
	used, err := c.Run(ctx)
	closeAll(stdout)
	return used, cmp.Or(err, consumer.Wait())
}

// environment leaves out the variables from which gzip and pigz take flags.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "GZIP=") || strings.HasPrefix(variable, "PIGZ=")
	})
}

// closeAll is for pipes and the null device, which have nothing to write back.
func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close()
	}
}
