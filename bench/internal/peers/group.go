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

// A group is the scenarios that do the same work, under any condition and on any cores.
type group []scenario

func (sc scenario) sameWork(other scenario) bool {
	return sc.input == other.input && sc.op == other.op && sc.level == other.level && sc.from == other.from
}

// groupOf returns the group that sc belongs to.
func (t *comparison) groupOf(sc scenario) group {
	return slices.DeleteFunc(slices.Clone(t.scenarios), func(other scenario) bool { return !sc.sameWork(other) })
}

// runGroups runs every scenario, and removes what was made for an input before it goes on to the next.
func (t *comparison) runGroups(ctx context.Context) error {
	for waiting := slices.Clone(t.scenarios); len(waiting) > 0; {
		first := waiting[0]
		if err := t.runGroup(ctx, t.groupOf(first)); err != nil {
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

// runGroup runs every entry of every scenario once in each round, so that a
// machine that drifts favours no tool, no condition and no number of cores.
func (t *comparison) runGroup(ctx context.Context, g group) (err error) {
	job, err := g[0].prepare(ctx)
	if err != nil {
		return err
	}
	var runners []*runner
	stages := map[string]stage{}
	for _, sc := range g {
		condition := sc.condition
		if sc.op == Tree {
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
		for _, c := range sc.entries {
			runners = append(runners, &runner{comparison: t, scenario: sc, entry: c, stage: st, expected: job.expected})
		}
	}
	for i := range trial.Alternate(len(runners), t.Runs) {
		r := runners[i]
		t.meter.Begin(fmt.Sprintf("%-10s %-9.9s", r.op, r.tool.program().name))
		if r.failure == nil {
			switch err := r.runOnce(ctx); {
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
