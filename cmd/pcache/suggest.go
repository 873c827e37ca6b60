package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

// rowsShown bounds the table, though never the recommended rows or the JSON.
const rowsShown = 20

var suggestCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "suggest",
		Operands: "TRACE",
		Summary:  "rank the directories worth protecting",
		Description: `Rank directories by the misses that protecting each would save. TRACE comes from
pcache mount --trace, or is a web server's access log. It may be gzipped, and -
is standard input.`,
		Examples: []manual.Example{{Command: "pcache suggest --cache-size 1G access.log", Does: "advise for a web root"}},
	},
	Define: defineSuggest,
}

func defineSuggest(set *getopt.FlagSet) subcommand.Action {
	opts := replay.SuggestOptions{Backup: replay.EvenBackup}
	autoSize := getopt.OrAuto(getopt.SizeFrom(1))
	const cacheSize = "advise for a cache of `SIZE` (default: an eighth of what the trace reads)"
	getopt.Var(set, &opts.CacheSize, "cache-size", cacheSize, autoSize)
	getopt.Var(set, &opts.BlockSize, "block-size", "with blocks of `SIZE` (default 8K)", autoSize)
	const backup = "beside a backup that reads `K` blocks after each line; 0 for none (default: as much as the trace)"
	getopt.Each(set, "backup", backup, getopt.Between(0, 1<<30), func(blocks int) { opts.Backup = blocks })
	show := addJSON(set)
	return func(operands []string) error {
		t, err := trace.Load(operands[0])
		if err != nil {
			return err
		}
		found, err := replay.Suggest(context.Background(), t, opts)
		if err != nil {
			return err
		}
		return show(advice{found})
	}
}

type advice struct{ replay.Advice }

func (a advice) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d block reads through a cache of %s", a.Accesses, size.Format(a.CacheSize))
	if a.Backup > 0 {
		fmt.Fprintf(&text, ", beside a backup (--backup %d)", a.Backup)
	}
	text.WriteString(".\n\n")

	const row = "%1s %6s %12v %9v %7v %10s  %s\n"
	var flags string
	for i, dir := range a.Directories {
		if i == 0 {
			fmt.Fprintf(&text, row, "", "GAIN", "MISSES SAVED", "READS", "FILES", "SIZE", "DIRECTORY")
		}
		mark := ""
		if dir.Recommended {
			mark = "*"
			flags += " --priority-dir " + diagnostic.Quote(relativeToSource(dir.Dir))
		}
		if i < rowsShown || dir.Recommended {
			fmt.Fprintf(&text, row, mark, percent(dir.Gain), dir.Saved, dir.Reads, dir.Files, size.Format(dir.Bytes), diagnostic.Quote(dir.Dir))
		}
	}
	if len(a.Directories) > 0 {
		text.WriteString("\nGAIN is the share of LRU's misses saved by protecting that directory alone.\n")
	}
	if flags == "" {
		fmt.Fprintf(&text, "No directory is worth protecting at this size. Misses: lru %d, auto %d.\n", a.LRU.Misses, a.Auto.Misses)
		return text.String()
	}
	fmt.Fprintf(&text, "\n%-20s %10s %10s\n", "MISSES", "ALL", "IN *")
	for _, outcome := range []struct {
		name   string
		counts replay.Counts
	}{{"lru", a.LRU}, {"auto", a.Auto}, {"auto, protecting *", a.AutoProtected}} {
		fmt.Fprintf(&text, "%-20s %10d %10d\n", outcome.name, outcome.counts.Misses, outcome.counts.PriorityMisses)
	}
	fmt.Fprintf(&text, "\nSuggested: --cache-size %v%s\n", size.Value(a.CacheSize), flags)
	return text.String()
}

// relativeToSource turns a directory of a web site into one that mount accepts.
func relativeToSource(dir string) string {
	if dir = strings.TrimLeft(dir, "/"); dir == "" {
		return "."
	}
	return dir
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
