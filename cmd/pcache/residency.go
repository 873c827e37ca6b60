package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pcache/internal/pagecache"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var statCommand = subcommand.Command{
	Page: manual.Page{
		Name:        "stat",
		Operands:    "PATH...",
		Summary:     "show how much of each file or tree is in the page cache",
		Description: "Show how much of each file or tree is in the kernel's page cache.",
		Examples:    []manual.Example{{Command: "pcache stat -v db", Does: "see which files below db are in the page cache"}},
	},
	Define: defineStat,
}

var warmCommand = subcommand.Command{
	Page: manual.Page{
		Name:        "warm",
		Operands:    "PATH...",
		Summary:     "read files and trees into the page cache",
		Description: "Read each file or tree into the kernel's page cache, and show how much is there.",
		Examples:    []manual.Example{{Command: "pcache warm db/index", Does: "load it before the first query"}},
	},
	Define: defineWarm,
}

var evictCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "evict",
		Operands: "PATH...",
		Summary:  "drop files and trees from the page cache",
		Description: `Drop each file or tree from the kernel's page cache, after writing out unsaved
changes, and show how much is left. Pages that a process has mapped stay.`,
		Examples: []manual.Example{{Command: "pcache evict big.log", Does: "make the next read a cold one"}},
	},
	Define: defineEvict,
}

func defineStat(set *getopt.FlagSet) subcommand.Action {
	return defineResidency(set, func([]*pagecache.File) error { return nil })
}

func defineEvict(set *getopt.FlagSet) subcommand.Action {
	return defineResidency(set, func(files []*pagecache.File) error {
		pagecache.Evict(files)
		return nil
	})
}

func defineWarm(set *getopt.FlagSet) subcommand.Action {
	var flags *readjob.PrefetchFlags
	run := defineResidency(set, func(files []*pagecache.File) error {
		return pagecache.Warm(context.Background(), files, flags.Options())
	})
	flags = readjob.AddPrefetchFlags(set)
	return run
}

// defineResidency defines a command that acts on files and then tells what is cached.
func defineResidency(set *getopt.FlagSet, act func([]*pagecache.File) error) subcommand.Action {
	verbose := new(bool)
	set.Bool(verbose, "verbose", "v", "print a row for each file, not each PATH")
	show := addJSON(set)
	return func(paths []string) (failure error) {
		trees := make([][]*pagecache.File, len(paths))
		for i, path := range paths {
			trees[i] = pagecache.Find(path)
		}
		all := slices.Concat(trees...)
		if err := act(all); err != nil {
			return err
		}
		pagecache.Measure(all)
		report := residencyReport{Paths: []residency{}, Total: tally("", all)}
		for i, tree := range trees {
			rootFailed := false
			for _, file := range tree {
				if file.Err != nil {
					diagnostic.Print(os.Stderr, diagnostic.About(string(file.Path), file.Err).Error())
					failure, rootFailed = subcommand.ErrReported, rootFailed || string(file.Path) == paths[i]
				} else if *verbose {
					report.Paths = append(report.Paths, tally(string(file.Path), []*pagecache.File{file}))
				}
			}
			if !*verbose && !rootFailed {
				report.Paths = append(report.Paths, tally(paths[i], tree))
			}
		}
		return cmp.Or(show(report), failure)
	}
}

// residencyReport's JSON names must stay backward compatible.
type residencyReport struct {
	Paths []residency `json:"paths"`
	Total residency   `json:"total"`
}

type residency struct {
	Path     string `json:"path,omitempty"`
	Files    int    `json:"files"`
	Bytes    int64  `json:"bytes"`
	Resident int64  `json:"resident_bytes"`
	Unknown  int64  `json:"unknown_bytes"` // in files of which the system will not tell
}

func tally(path string, files []*pagecache.File) residency {
	r := residency{Path: path}
	for _, file := range files {
		if file.Err != nil {
			continue
		}
		r.Files++
		r.Bytes += file.Size
		if r.Resident += file.Resident; !file.Known {
			r.Unknown += file.Size
		}
	}
	return r
}

const residencyRow = "%10s %10s %6s %7v  %s\n"

func (r residencyReport) String() string {
	if len(r.Paths) == 0 {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, residencyRow, "RESIDENT", "SIZE", "SHARE", "FILES", "PATH")
	for _, row := range r.Paths {
		text.WriteString(row.line(diagnostic.Quote(row.Path)))
	}
	if len(r.Paths) > 1 {
		text.WriteString(r.Total.line("total"))
	}
	return text.String()
}

func (r residency) line(name string) string {
	resident, share := size.Format(r.Resident), "-"
	switch {
	case r.Unknown > 0 && r.Unknown == r.Bytes:
		resident = "unknown"
	case r.Unknown > 0:
		name += " (unknown for " + size.Format(r.Unknown) + ")"
	case r.Bytes > 0:
		share = fmt.Sprintf("%d%%", int(100*(float64(r.Resident)/float64(r.Bytes))))
	}
	return fmt.Sprintf(residencyRow, resident, size.Format(r.Bytes), share, r.Files, name)
}
