package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pcache/internal/mount"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var mountCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "mount",
		Operands: "SOURCE MOUNTPOINT",
		Summary:  "show a directory read-only through the cache",
		Description: `Show SOURCE read-only at MOUNTPOINT, through the cache, and read ahead for
programs that read in order. Without --daemon it runs in the foreground until it
is interrupted or unmounted.`,
		Examples: []manual.Example{
			{Command: "pcache mount --priority-dir include/... /mnt/nfs/src ~/src", Does: "keep a build's headers in memory"},
			{Command: "pcache mount --daemon --cache-size 1G /mnt/nfs/src ~/src", Does: "mount, and return when it is ready"},
			{Command: "pcache mount --trace reads.tsv /mnt/nfs/src ~/src", Does: "record what is read, for pcache suggest"},
		},
	},
	Define: defineMount,
}

// traceDelay is the longest that a line waits to be written to the trace's file.
const traceDelay = time.Second

// gcPercent keeps garbage from doubling a heap of buffers, which cost little to collect.
const gcPercent = 25

func defineMount(set *getopt.FlagSet) subcommand.Action {
	var config mount.Config
	var daemon bool
	var traceName string
	set.Bool(&daemon, "daemon", "", "run in the background; return when the mount is ready")
	set.Bool(&config.Shared, "allow-other", "", "let other users read what they may read in SOURCE")
	set.Bool(&config.NoExec, "noexec", "", "forbid running the programs in the mount")
	set.String(&traceName, "trace", "", "add a line to `FILE` for each file that is read")
	set.Heading("Cache (DIR is relative to SOURCE)")
	cacheFlags := readjob.AddCacheFlags(set)
	prefetchFlags := readjob.AddPrefetchFlags(set)
	set.MarkAdded("daemon")
	return func(operands []string) error {
		if cacheFlags.Refused() {
			return errors.New("--cache-size: a mount needs a cache, such as 256M")
		}
		config.Source, config.Mountpoint, config.Prefetch = operands[0], operands[1], prefetchFlags.Options()
		run := func(ready func() error) (err error) {
			debug.SetGCPercent(gcPercent)
			if config.Cache, err = cacheFlags.Open(config.Source); err != nil {
				return err
			}
			defer config.Cache.Close() //nolint:errcheck // only read from
			if traceName == "" {
				return serve(config, ready)
			}
			lines, err := newRecorder(traceName)
			if err != nil {
				return err
			}
			config.Record, config.Flush = lines.Record, lines.flush
			return cmp.Or(serve(config, ready), lines.close())
		}
		if daemon {
			return daemonize(run)
		}
		return run(func() error {
			if term.IsTerminal(int(os.Stderr.Fd())) {
				diagnostic.Print(os.Stderr, diagnostic.Quote(config.Mountpoint)+" is ready; press Ctrl-C to unmount")
			}
			return nil
		})
	}
}

// serve mounts, calls ready, and keeps the mount until a signal comes or someone unmounts it.
func serve(config mount.Config, ready func() error) error {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	signalled, stop := signal.NotifyContext(context.Background(), signals...)
	defer stop()
	signal.Ignore(syscall.SIGPIPE) // a message that nobody reads must not leave a dead mount
	server, err := mount.Start(config)
	if err != nil {
		return err
	}
	if dir := server.Barrier(); dir != "" {
		diagnostic.Print(os.Stderr, "other users cannot use this mount: "+diagnostic.Quote(dir)+", above SOURCE, is closed to some of them")
	}
	if err := ready(); err != nil {
		return errors.Join(err, server.Stop())
	}
	for ticks := time.Tick(traceDelay); ; {
		select {
		case <-ticks:
			if config.Flush != nil {
				_ = config.Flush() // it reports its own failure
			}
		case <-server.Done():
			return nil
		case <-signalled.Done():
			return server.Stop()
		}
	}
}
