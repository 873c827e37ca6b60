package main

import (
	"cmp"
	"errors"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pcache/internal/mount"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var controlCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "control",
		Operands: "MOUNTPOINT",
		Summary:  "change a mount's priorities and print its statistics",
		Description: `Print the statistics of a running mount, after making the given changes in
order. Only the user who mounted may do this.`,
		Examples: []manual.Example{
			{Command: "pcache control --priority-dir lib/... ~/src", Does: "protect all below lib"},
			{Command: "pcache control --json ~/src", Does: "only print the statistics"},
		},
	},
	Define: defineControl,
}

// adaptSmax is the cap that hands it back to the policy.
const adaptSmax = -1

func defineControl(set *getopt.FlagSet) subcommand.Action {
	var changes []mount.Change
	note := func(change mount.Change) error {
		if change == (mount.Change{}) {
			return errors.New("want a directory; SOURCE itself is '.'")
		}
		changes = append(changes, change)
		return nil
	}
	set.Value("priority-dir", "", "protect `DIR` or DIR/..., relative to the source", func(dir string) error {
		return note(mount.Change{Add: dir})
	})
	set.Value("remove-priority-dir", "", "stop protecting `DIR`", func(dir string) error {
		return note(mount.Change{Remove: dir})
	})
	sizeOrAuto := getopt.Or(getopt.SizeFrom(0), "auto", adaptSmax)
	getopt.Each(set, "smax", "limit protected data to `SIZE`, or auto", sizeOrAuto, func(smax int64) {
		changes = append(changes, mount.Change{SetSmax: true, Smax: smax})
	})
	show := addJSON(set)
	return func(operands []string) error {
		for _, change := range changes {
			if err := mount.Apply(operands[0], change); err != nil {
				return err
			}
		}
		state, err := mount.Query(operands[0])
		if err != nil {
			return err
		}
		return cmp.Or(show(readjob.ReportCache(state.Stats, state.PriorityDirs)), traceFailure(state))
	}
}
