package peers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/procs"
)

// A race is a heat that is under way.
type race struct {
	*session
	heat
	stage    stage
	expected trial.Digest // of the plain bytes that an output must hold
}

// A fault is a tool's own failure, which does not stop the other tools.
type fault struct{ error }

func (s *session) runHeat(ctx context.Context, h heat) (err error) {
	if err := h.input.prepare(ctx); err != nil {
		return err
	}
	r := race{session: s, heat: h, expected: h.input.digest}
	root, files := h.input.root, h.input.files
	if h.op == Decompress {
		name, err := h.input.pack(ctx, h.from, procs.Cores())
		if err != nil {
			return err
		}
		root, files = h.input.scratch, []string{name}
	}
	if len(h.catFlags) > 0 {
		r.expected = trial.Digest{}
		if _, err := piped(ctx, Tool("cat").arguments(h, within(root, files)), 0, func(output io.Reader) error {
			_, err := trial.Copy(ctx, &r.expected, output)
			return err
		}); err != nil {
			return fmt.Errorf("cat, whose output is the standard: %w", err)
		}
	}
	if r.stage, err = s.stage(h.condition, root, files); err != nil {
		return err
	}
	defer func() { err = cmp.Or(r.stage.close(), err) }()

	for i := range trial.Alternate(len(h.contestants), s.Runs) {
		c := h.contestants[i]
		s.meter.Begin(fmt.Sprintf("%-10s %-9.9s", h.op, c.tool.program().name))
		if c.failure == nil {
			err := r.turn(ctx, c)
			if ctx.Err() != nil {
				return ctx.Err()
			} else if errors.As(err, new(fault)) {
				c.failure = err
			} else if err != nil {
				return err
			}
		}
		s.meter.Advance(h.input.size)
	}
	return nil
}

// turn adds one timed run to a contestant, unless its output is wrong.
func (r *race) turn(ctx context.Context, c *contestant) error {
	var once func(context.Context, *contestant) (usage, error)
	switch {
	case r.op == Tree:
		once = r.inPlace
	case r.op != Cat && r.Sink == ToFile:
		once = r.intoFile
	case r.op != Cat && r.Sink == ToNull:
		once = r.intoNull
	default:
		once = r.intoPipe
	}
	if r.op == Cat || r.op != Tree && r.Sink != ToFile {
		if err := r.rehearse(ctx, c); err != nil {
			return err
		}
	}
	if err := r.reset(ctx); err != nil {
		return err
	}
	used, err := once(ctx, c)
	if err == nil {
		c.runs = append(c.runs, used)
	}
	return err
}

func (r *race) reset(ctx context.Context) error {
	doubt, err := r.stage.reset(ctx)
	if doubt != nil {
		r.note("The runs on %s may NOT be %s: %v.", r.input.name, conditionName(r.condition), doubt)
	}
	return err
}

// rehearse verifies an untimed run, for a sink that keeps nothing.
func (r *race) rehearse(ctx context.Context, c *contestant) error {
	if c.verified {
		return nil
	}
	if err := r.reset(ctx); err != nil {
		return err
	}
	_, err := piped(ctx, c.tool.arguments(r.heat, r.stage.files), r.cores, func(output io.Reader) error { return r.verify(ctx, c, output) })
	return err
}

func (r *race) intoFile(ctx context.Context, c *contestant) (usage, error) {
	out, err := os.Create(filepath.Join(r.input.scratch, "output"))
	if err != nil {
		return usage{}, err
	}
	used, err := launch(ctx, c.tool.arguments(r.heat, r.stage.files), out, r.cores)
	if err == nil {
		err = r.verify(ctx, c, io.NewSectionReader(out, 0, math.MaxInt64))
	}
	// Removing it also spares the next run its write-back.
	return used, errors.Join(err, out.Close(), os.Remove(out.Name()))
}

func (r *race) intoNull(ctx context.Context, c *contestant) (usage, error) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return usage{}, err
	}
	used, err := launch(ctx, c.tool.arguments(r.heat, r.stage.files), null, r.cores)
	return used, errors.Join(err, null.Close())
}

func (r *race) intoPipe(ctx context.Context, c *contestant) (usage, error) {
	return piped(ctx, c.tool.arguments(r.heat, r.stage.files), r.cores, func(output io.Reader) error {
		n, err := trial.Copy(ctx, io.Discard, output)
		if err == nil && n != c.output {
			err = fault{fmt.Errorf("wrong output: %d bytes, where it wrote %d before", n, c.output)}
		}
		return err
	})
}

// verify checks that an output holds the expected bytes.
func (r *race) verify(ctx context.Context, c *contestant, output io.Reader) error {
	var whole trial.Digest
	plain, err := &whole, error(nil)
	if r.op == Compress {
		plain = new(trial.Digest)
		err = trial.Gunzip(ctx, plain, io.TeeReader(output, &whole))
	} else {
		_, err = trial.Copy(ctx, plain, output)
	}
	return r.accept(c, *plain, whole.Bytes, err)
}

func (r *race) accept(c *contestant, plain trial.Digest, output int64, readErr error) error {
	if readErr != nil {
		return fault{fmt.Errorf("wrong output: %w", readErr)}
	}
	if plain != r.expected {
		return fault{fmt.Errorf("wrong output: it holds %v, not %v", plain, r.expected)}
	}
	c.output, c.verified = output, true
	return nil
}
