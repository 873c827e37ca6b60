package readjob

import (
	"fmt"

	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/progress"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/prefetch"
)

// Flags holds the values of the shared flags.
type Flags struct {
	prefetch   *PrefetchFlags
	cache      *CacheFlags
	dropBehind bool
	lists      []string
	null       bool
	progress   string
	stats      string // empty for none
}

// The headings of the shared flags, under which a command may also list its own.
const (
	FilesHeading   = "Files"
	ReportsHeading = "Reports"
	readingHeading = "Reading ahead (auto by default; a SIZE is like 64K or 1.5G)"
)

// AddFlags defines the shared flags in set, after the command's own.
func AddFlags(set *getopt.FlagSet) *Flags {
	f := new(Flags)
	set.Heading(FilesHeading)
	set.Strings(&f.lists, "files-from", "", "read file names from `FILE` (- for standard input)")
	set.Bool(&f.null, "null", "", "names in that list end in NUL, not a newline")
	set.Bool(&f.dropBehind, "drop-behind", "", "do not leave the data in the page cache")

	set.Heading(ReportsHeading)
	progress.AddFlag(set, &f.progress)
	forms := getopt.OneOf("text", "json")
	getopt.Var(set, &f.stats, "stats", "print speeds and the bottleneck; `FORM`: text or json", forms).NoOptDefVal = "text"

	f.prefetch = AddPrefetchFlags(set)
	set.Heading("Cache (off unless one of these is given)")
	f.cache = AddCacheFlags(set)
	set.MarkRare("cache-policy", "smax", "block-size")
	return f
}

// PrefetchFlags holds the values of the flags that control reading ahead.
type PrefetchFlags struct {
	mode    prefetch.Mode
	limit   *int64 // nil for auto, since 0 is off
	step    int64
	depth   int
	streams int
}

// maxStreams is the most that prefetch.Options accepts.
const maxStreams = 16

// AddPrefetchFlags defines those flags in set, under a heading of their own.
func AddPrefetchFlags(set *getopt.FlagSet) *PrefetchFlags {
	f := new(PrefetchFlags)
	modes := getopt.OneOf(prefetch.ModeAuto, prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer, prefetch.ModeOff)
	set.Heading(readingHeading)
	getopt.Var(set, &f.mode, "prefetch", "use the method `MODE`: read, advise, buffer or off", modes)
	getopt.Var(set, &f.limit, "limit", "read up to `SIZE` ahead; 0 turns reading ahead off", getopt.SizeOrAuto())
	getopt.Var(set, &f.step, "ss-distance", "read `SIZE` in each step", getopt.OrAuto(getopt.SizeFrom(1)))
	set.Alias("ss_distance", "ss-distance")
	getopt.Var(set, &f.depth, "depth", "run `N` reads at the same time", getopt.OrAuto(getopt.Between(1, sys.MaxReadsInFlight)))
	getopt.Var(set, &f.streams, "streams", "open each file `N` times, and read parts in parallel", getopt.OrAuto(getopt.Between(1, maxStreams)))
	set.MarkAdded("streams")
	return f
}

// Check refuses flags that contradict each other.
func (f *PrefetchFlags) Check() error {
	if opts := f.Options(); opts.Streams > 1 && (opts.Mode == prefetch.ModeRead || opts.Mode == prefetch.ModeAdvise) {
		return fmt.Errorf("--streams %d needs --prefetch auto or buffer, not %v", opts.Streams, opts.Mode)
	}
	return nil
}

// Options returns what the flags ask of the prefetcher.
func (f *PrefetchFlags) Options() prefetch.Options {
	opts := prefetch.Options{Mode: f.mode, SSDistance: f.step, Depth: f.depth, Streams: f.streams}
	switch {
	case f.limit == nil:
	case *f.limit == 0:
		return prefetch.Options{Mode: prefetch.ModeOff}
	default:
		opts.Limit = *f.limit
	}
	return opts
}
