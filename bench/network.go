package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/internal/testkit/netmount"
)

var networkCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "network",
		Operands: "FOLDER COMMAND...",
		Summary:  "run a command while a folder is mounted over sshfs and rclone",
		Description: `Show FOLDER as $MOUNTS/sshfs, $MOUNTS/webdav and $MOUNTS/capped, run COMMAND,
and unmount. The mounts are real, with a slow link to servers on this machine.
Put -- before a COMMAND that has flags. The exit status is that of COMMAND.`,
		Examples: []manual.Example{
			{Command: "pbench network logs bash", Does: "look around in a shell"},
			{Command: `pbench network --stats logs -- sh -c 'pcat $MOUNTS/capped/* | wc'`, Does: "count requests"},
		},
	},
	Define: interruptible(networkTool),
}

func rcloneFlag(set *getopt.FlagSet, flags *[]string) {
	set.Value("rclone-flags", "", "give rclone mount these `FLAGS`, such as --buffer-size=0", func(text string) error {
		*flags = append(*flags, strings.Fields(text)...)
		return nil
	})
}

func networkTool(set *getopt.FlagSet) tool {
	kinds := netmount.Kinds
	var overrides disk.Overrides
	var rcloneFlags []string
	var writable, stats bool
	getopt.List(set, &kinds, "mounts", "mount these `KINDS`, separated by commas", getopt.OneOf(netmount.Kinds...))
	getopt.Var(set, &overrides.Latency, "latency", "a round trip takes `TIME` (default: 10ms for sshfs, else 20ms)", getopt.Optional(duration))
	getopt.Var(set, &overrides.Rate, "rate", "a connection carries `SIZE` a second (default: 40MB for capped)", getopt.Optional(rate))
	rcloneFlag(set, &rcloneFlags)
	set.Bool(&writable, "writable", "", "let COMMAND change FOLDER through sshfs and webdav")
	set.Bool(&stats, "stats", "", "print each mount's requests and bytes at the end")
	return func(ctx context.Context, operands []string) (err error) {
		parent, err := trial.Scratch("")
		if err != nil {
			return err
		}
		// Only empty folders are removed, so a mount that has stayed is never entered.
		defer func() { err = cmp.Or(os.Remove(parent), err) }()
		for _, kind := range kinds {
			opts, _ := disk.Network(string(kind), overrides, rcloneFlags)
			opts.Writable, opts.Mountpoint = writable && kind != netmount.Capped, filepath.Join(parent, string(kind))
			if err := os.Mkdir(opts.Mountpoint, 0o700); err != nil {
				return err
			}
			defer os.Remove(opts.Mountpoint) //nolint:errcheck // the removal of its parent reports it
			m, startErr := netmount.Start(operands[0], opts)
			if startErr != nil {
				return startErr
			}
			defer func() {
				if stats {
					fmt.Fprintf(inherited.Stderr(), "pbench: %s: %v\n", kind, m.Counts())
				}
				err = cmp.Or(m.Close(), err)
			}()
		}
		return runInForeground(ctx, operands[1:], "MOUNTS="+parent)
	}
}

// runInForeground passes on the command's exit status, as a shell gives it.
func runInForeground(ctx context.Context, args []string, variable string) error {
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.Env = os.Stdin, os.Stdout, os.Stderr, append(os.Environ(), variable)
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, 5*time.Second
	err := cmd.Run()
	exit, ran := errors.AsType[*exec.ExitError](err)
	if !ran || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	}
	if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return subcommand.ExitStatus(128 + int(status.Signal()))
	}
	return subcommand.ExitStatus(exit.ExitCode())
}
