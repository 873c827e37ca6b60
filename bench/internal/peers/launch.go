package peers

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

// usage is what one process took.
type usage struct {
	wall, cpu time.Duration
	peak      int64 // resident bytes; 0 if unknown
}

// launch runs a program to its end, on at most the given number of cores (0
// for any) where the system can hold it to that. If the program fails, the error is a fault.
func launch(ctx context.Context, args []string, stdout *os.File, cores int) (usage, error) {
	complaints, stderr, err := os.Pipe()
	if err != nil {
		return usage{}, err
	}
	defer complaints.Close() //nolint:errcheck // only read
	said := make(chan string, 1)
	go func() {
		first, _ := io.ReadAll(io.LimitReader(complaints, 300))
		_, _ = io.Copy(io.Discard, complaints)
		said <- strings.Join(strings.Fields(string(first)), " ")
	}()
	process, began, err := start(args, environment(), stdout, stderr, cores)
	_ = stderr.Close()
	if err != nil {
		return usage{}, fmt.Errorf("cannot start %s: %w", args[0], err)
	}
	defer context.AfterFunc(ctx, func() { _ = process.Kill() })()
	state, err := process.Wait()
	wall := time.Since(began)
	switch {
	case err != nil || ctx.Err() != nil:
		return usage{}, errors.Join(err, ctx.Err())
	case !state.Success():
		return usage{}, fault{errors.New(strings.TrimSuffix(state.String()+": "+<-said, ": "))}
	}
	return usage{wall, state.UserTime() + state.SystemTime(), peakMemory(state)}, nil
}

// environment leaves out the variables from which gzip and pigz take flags.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "GZIP=") || strings.HasPrefix(variable, "PIGZ=")
	})
}

// piped is launch, with the program's output going through a pipe to consume.
func piped(ctx context.Context, args []string, cores int, consume func(io.Reader) error) (usage, error) {
	output, stdout, err := os.Pipe()
	if err != nil {
		return usage{}, err
	}
	defer output.Close() //nolint:errcheck // only read
	_ = output.Fd()      // makes reads block, as those of another program would
	var consumer errgroup.Group
	consumer.Go(func() error {
		err := consume(output)
		_, _ = io.Copy(io.Discard, output) // lets the program end in its own way
		return err
	})
	used, err := launch(ctx, args, stdout, cores)
	_ = stdout.Close()
	if ctx.Err() != nil { // a child of the program may still hold the pipe
		return usage{}, ctx.Err()
	}
	return used, cmp.Or(err, consumer.Wait())
}
