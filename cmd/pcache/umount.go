package main

import (
	"fmt"

	"github.com/headstart/headstart/cmd/pcache/internal/mount"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var umountCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "umount",
		Operands: "MOUNTPOINT",
		Summary:  "unmount, and wait for the mount's process to end",
		Description: `Unmount a pcache mount, even if its process was killed. When this returns, its
trace is complete.`,
		Examples: []manual.Example{{Command: "pcache umount ~/src", Does: "end the mount"}},
	},
	Define: defineUmount,
}

func defineUmount(set *getopt.FlagSet) subcommand.Action {
	lazy := new(bool)
	set.Bool(lazy, "lazy", "l", "unmount even if it is in use, and do not wait")
	return func(operands []string) error {
		state, err := mount.Unmount(operands[0], *lazy)
		if err != nil {
			return err
		}
		return traceFailure(state)
	}
}

// traceFailure passes on what a daemon has no standard error to say.
func traceFailure(state mount.State) error {
	if state.TraceFailure == "" {
		return nil
	}
	return fmt.Errorf("the mount's trace is incomplete: %s", state.TraceFailure)
}
