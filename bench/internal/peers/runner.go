package peers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/sys"
)

// A job is what the tools of a group read, and what they must make of it.
type job struct {
	root     string
	files    []string     // relative to root
	expected trial.Digest // of the plain bytes that an output must hold
}

func (sc scenario) prepare(ctx context.Context) (job, error) {
	in := sc.input
	if err := in.prepare(ctx); err != nil {
		return job{}, err
	}
	switch {
	case sc.op == Decompress:
		name, err := in.pack(ctx, sc.from, sys.Cores())
		return job{in.scratch, []string{name}, in.digest}, err
	case len(sc.catFlags) > 0:
		var formatted trial.Digest
		cat := launch.Command{Args: Tool("cat").arguments(sc, within(in.root, in.files))}
		_, err := cat.Pipe(ctx, func(output io.Reader) error {
			_, err := trial.Copy(ctx, &formatted, output)
			return err
		})
		if err != nil {
			return job{}, fmt.Errorf("cat, whose output is the standard: %w", err)
		}
		return job{in.root, in.files, formatted}, nil
	}
	return job{in.root, in.files, in.digest}, nil
}

// A runner is one entry's part in a scenario that is under way.
type runner struct {
	*comparison
	scenario
	*entry
	stage    stage
	expected trial.Digest
}

func (r *runner) command(operands []string) launch.Command {
	return launch.Command{Args: r.tool.arguments(r.scenario, operands), Cores: r.cores}
}

// runOnce adds one timed run to the entry, unless its output is wrong.
func (r *runner) runOnce(ctx context.Context) error {
	once, keepsOutput := r.intoPipe, false
	switch {
	case r.op == Tree:
		once, keepsOutput = r.inPlace, true
	case r.op != Cat && r.Sink == ToFile:
		once, keepsOutput = r.intoFile, true
	case r.op != Cat && r.Sink == ToNull:
		once = r.command(r.stage.files).Run
	}
	if !keepsOutput && !r.verified {
		if err := r.verifyUntimed(ctx); err != nil {
			return err
		}
	}
	if err := r.reset(ctx); err != nil {
		return err
	}
	if r.stage.network != nil {
		before := r.stage.network.Counts()
		defer func() { r.requests = append(r.requests, r.stage.network.Counts().Since(before).Requests) }()
	}
	used, err := once(ctx)
	if err == nil {
		r.runs = append(r.runs, used)
	}
	return err
}

func (r *runner) reset(ctx context.Context) error {
	doubt, err := r.stage.reset(ctx)
	if doubt != nil {
		r.note("The runs on %s may NOT be %s: %v.", r.input.name, conditionName(r.condition), doubt)
	}
	return err
}

// verifyUntimed verifies an untimed run, for a sink that keeps nothing.
func (r *runner) verifyUntimed(ctx context.Context) error {
	if err := r.reset(ctx); err != nil {
		return err
	}
	_, err := r.command(r.stage.files).Pipe(ctx, func(output io.Reader) error { return r.verify(ctx, output) })
	return err
}

func (r *runner) intoFile(ctx context.Context) (launch.Usage, error) {
	out, err := os.Create(filepath.Join(r.input.scratch, "output"))
	if err != nil {
		return launch.Usage{}, err
	}
	command := r.command(r.stage.files)
	command.Stdout = out
	used, err := command.Run(ctx)
	if err == nil {
		err = r.verify(ctx, io.NewSectionReader(out, 0, math.MaxInt64))
	}
	// Removing it also spares the next run its write-back.
	return used, errors.Join(err, out.Close(), os.Remove(out.Name()))
}

func (r *runner) intoPipe(ctx context.Context) (launch.Usage, error) {
	return r.command(r.stage.files).Pipe(ctx, func(output io.Reader) error {
		n, err := trial.Copy(ctx, io.Discard, output)
		if err == nil && n != r.output {
			err = launch.Faultf("wrong output: %d bytes, where it wrote %d before", n, r.output)
		}
		return err
	})
}

// verify checks that an output holds the expected bytes.
func (r *runner) verify(ctx context.Context, output io.Reader) error {
	var plain, packed trial.Digest
	if r.op == Compress {
		err := trial.Gunzip(ctx, &plain, io.TeeReader(output, &packed))
		return r.accept(plain, packed.Bytes, err)
	}
	_, err := trial.Copy(ctx, &plain, output)
	return r.accept(plain, plain.Bytes, err)
}

func (r *runner) accept(plain trial.Digest, outputBytes int64, readErr error) error {
	if readErr != nil {
		return launch.Faultf("wrong output: %w", readErr)
	}
	if plain != r.expected {
		return launch.Faultf("wrong output: it holds %v, not %v", plain, r.expected)
	}
	r.output, r.verified = outputBytes, true
	return nil
}
