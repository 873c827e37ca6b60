package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

// longTrace is the number of reads from which a person is told to expect a wait.
const longTrace = 1 << 20

var suggestCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "suggest",
		Operands: "TRACE...",
		Summary:  "choose a cache size, and the directories to protect",
		Description: `Show the misses at several cache sizes, find the directories that are worth
protecting, and print the mount command to run. A TRACE comes from pcache mount
--trace, or is an access log: common, combined, JSON lines, W3C, Amazon S3 or
AWS load balancer. It may be gzipped, and - is standard input.`,
		Examples: []manual.Example{{Command: "pcache suggest --cache-size 1G access.log*", Does: "get advice for a web site"}},
	},
	Define: defineSuggest,
}

func defineSuggest(set *getopt.FlagSet) subcommand.Action {
	opts := replay.SuggestOptions{Backup: replay.EvenBackup}
	autoSize := getopt.OrAuto(getopt.SizeFrom(1))
	const cacheSize = "advise for a cache of `SIZE` (default: an eighth of what the trace reads)"
	getopt.Var(set, &opts.CacheSize, "cache-size", cacheSize, autoSize)
	getopt.Var(set, &opts.BlockSize, "block-size", "use blocks of `SIZE` (default 8K)", autoSize)
	const backup = "assume a backup that reads `K` blocks after each line; 0 for none (default: as much as the trace)"
	getopt.Each(set, "backup", backup, getopt.Between(0, 1<<30), func(blocks int) { opts.Backup = blocks })
	var source string
	var logs trace.Options
	set.String(&source, "source", "", "suggest only directories that exist in `DIR`, the mount's SOURCE")
	set.String(&logs.Host, "host", "", "use only the requests for the host `NAME`")
	set.MarkAdded("host")
	show := addJSON(set)
	return func(operands []string) error {
		if source != "" {
			if err := checkDirectory(source); err != nil {
				return diagnostic.About(source, err)
			}
			opts.IsDirectory = func(dir string) bool {
				dir = filepath.FromSlash(relativeToSource(dir))
				return filepath.IsLocal(dir) && checkDirectory(filepath.Join(source, dir)) == nil
			}
		}
		t, err := trace.LoadFiles(operands, logs)
		if err != nil {
			return err
		}
		defer t.Close()
		if t.Len() >= longTrace && term.IsTerminal(int(os.Stderr.Fd())) {
			diagnostic.Print(os.Stderr, fmt.Sprintf("replaying %d reads many times over; this can take minutes", t.Len()))
		}
		found, err := replay.Suggest(context.Background(), t, opts)
		if err != nil {
			return err
		}
		return show(advice{
			Advice: found, Reads: t.Len(), Files: len(t.Paths),
			SkippedLines: append([]trace.Damage{}, t.Damage...), Notes: append([]string{}, t.Notes()...),
			source: source, sizeGiven: opts.CacheSize != 0, manyHosts: len(t.Hosts) > 1,
		})
	}
}

func checkDirectory(name string) error {
	info, err := os.Stat(name)
	if err == nil && !info.IsDir() {
		return syscall.ENOTDIR
	}
	return err
}

// relativeToSource turns a directory of a web site into one that mount accepts.
func relativeToSource(dir string) string {
	if dir = strings.TrimLeft(dir, "/"); dir == "" {
		return "."
	}
	return dir
}
