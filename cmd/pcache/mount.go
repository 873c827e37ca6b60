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

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pcache/internal/mount"
	"github.com/headstart/headstart/internal/caching/trace"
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
programs that read in order. It runs in the foreground until it is interrupted
or unmounted.`,
		Examples: []manual.Example{
			{Command: "pcache mount --priority-dir include/... /mnt/nfs/src ~/src", Does: "keep a build's headers in memory"},
			{Command: "pcache mount --trace reads.tsv /mnt/nfs/src ~/src", Does: "record what is read, for pcache suggest"},
		},
	},
	Define: defineMount,
}

// traceDelay is the longest that a line waits to reach the trace's file.
const traceDelay = time.Second

// gcPercent keeps garbage from doubling a heap of buffers, which cost little to collect.
const gcPercent = 25

func defineMount(set *getopt.FlagSet) subcommand.Action {
	shared := new(bool)
	set.Bool(shared, "allow-other", "", "admit other users to what they may read in SOURCE")
	traceName := new(string)
	set.String(traceName, "trace", "", "add a line to `FILE` for each file that is read")
	set.Heading("Cache (DIR is relative to SOURCE)")
	cacheFlags := readjob.AddCacheFlags(set)
	prefetchFlags := readjob.AddPrefetchFlags(set)
	return func(operands []string) error {
		if cacheFlags.Refused() {
			return errors.New("--cache-size: a mount needs a cache, such as 256M")
		}
		debug.SetGCPercent(gcPercent)
		c, err := cacheFlags.Open(operands[0])
		if err != nil {
			return err
		}
		defer c.Close() //nolint:errcheck // only read from
		config := mount.Config{Source: operands[0], Mountpoint: operands[1], Cache: c, Prefetch: prefetchFlags.Options(), Shared: *shared}
		if *traceName == "" {
			return serve(config, func() {})
		}
		return serveAndRecord(config, *traceName)
	}
}

// serveAndRecord goes on serving if the trace fails, since programs depend on the mount.
func serveAndRecord(config mount.Config, name string) error {
	// The names are those of files that others may not be allowed to see.
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return diagnostic.About(name, err)
	}
	lines := trace.NewWriter(file)
	config.Record = lines.Record
	var failure error
	note := func(err error) {
		if err != nil && failure == nil {
			diagnostic.Print(os.Stderr, diagnostic.About(name, err).Error()+"; the trace is incomplete")
			failure = subcommand.ErrReported
		}
	}
	err = serve(config, func() { note(lines.Flush()) })
	note(errors.Join(lines.Flush(), file.Close()))
	return cmp.Or(err, failure)
}

// serve keeps the mount until a signal comes or someone unmounts it, and calls
// flush now and then.
func serve(config mount.Config, flush func()) error {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	signalled, stop := signal.NotifyContext(context.Background(), signals...)
	defer stop()
	server, err := mount.Start(config)
	if err != nil {
		return err
	}
	if dir := server.Barrier(); dir != "" {
		diagnostic.Print(os.Stderr, "other users are not admitted while "+diagnostic.Quote(dir)+", above SOURCE, is closed to some of them")
	}
	for ticks := time.Tick(traceDelay); ; {
		select {
		case <-ticks:
			flush()
		case <-server.Done():
			return nil
		case <-signalled.Done():
			return server.Stop()
		}
	}
}
