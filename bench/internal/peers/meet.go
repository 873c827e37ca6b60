package peers

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/trial"
)

// A meet is the heats that do the same work, under any condition and on any cores.
type meet []heat

func (h heat) sameWork(other heat) bool {
	return h.input == other.input && h.op == other.op && h.level == other.level && h.from == other.from
}

// meetOf returns the meet that h belongs to.
func (t *contest) meetOf(h heat) meet {
	return slices.DeleteFunc(slices.Clone(t.heats), func(other heat) bool { return !h.sameWork(other) })
}

// runMeets runs every heat, and removes what was made for an input before it goes on to the next.
func (t *contest) runMeets(ctx context.Context) error {
	for waiting := slices.Clone(t.heats); len(waiting) > 0; {
		first := waiting[0]
		if err := t.runMeet(ctx, t.meetOf(first)); err != nil {
			return err
		}
		waiting = slices.DeleteFunc(waiting, first.sameWork)
		if len(waiting) == 0 || waiting[0].input != first.input {
			if err := os.RemoveAll(first.input.scratch); err != nil {
				return err
			}
		}
	}
	return nil
}

// runMeet runs every contestant of every heat once in each round, so that a
// machine that drifts favours no tool, no condition and no number of cores.
func (t *contest) runMeet(ctx context.Context, m meet) (err error) {
	job, err := m[0].prepare(ctx)
	if err != nil {
		return err
	}
	var races []*race
	stages := map[string]stage{}
	for _, h := range m {
		condition := h.condition
		if h.op == Tree {
			condition = Warm // the files are only copied; each run mounts its own copy
		}
		st, staged := stages[condition]
		if !staged {
			if st, err = t.stage(condition, job.root, job.files); err != nil {
				return err
			}
			defer func() { err = cmp.Or(st.close(), err) }()
			stages[condition] = st
		}
		for _, c := range h.contestants {
			races = append(races, &race{contest: t, heat: h, contestant: c, stage: st, expected: job.expected})
		}
	}
	for i := range trial.Alternate(len(races), t.Runs) {
		r := races[i]
		t.meter.Begin(fmt.Sprintf("%-10s %-9.9s", r.op, r.tool.program().name))
		if r.failure == nil {
			switch err := r.turn(ctx); {
			case ctx.Err() != nil:
				return ctx.Err()
			case launch.IsFault(err):
				r.failure = err
			case err != nil:
				return err
			}
		}
		t.meter.Advance(r.input.size)
	}
	return nil
}
