package cli

import (
	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/manual"
	"github.com/headstart/headstart/prefetch"
)

const (
	auto   = "auto"
	always = "always"
	never  = "never"

	// MaxDepth is far beyond use, and far below the threads that a process may have.
	MaxDepth = 1024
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
func AddFlags(set *cmdline.FlagSet) *Flags {
	f := new(Flags)
	set.Heading(FilesHeading)
	set.Strings(&f.lists, "files-from", "", "take operands from `FILE` (- for standard input)")
	set.Bool(&f.null, "null", "", "names in that list end in NUL, not a newline")
	set.Bool(&f.dropBehind, "drop-behind", "", "leave the page cache as it was found")

	set.Heading(ReportsHeading)
	AddProgressFlag(set, &f.progress)
	forms := cmdline.OneOf("text", "json")
	cmdline.Var(set, &f.stats, "stats", "end with rates and waits, in the `FORM` text or json", forms).Bare = "text"

	f.prefetch = AddPrefetchFlags(set)
	set.Heading("Cache (off unless one of these is given)")
	f.cache = AddCacheFlags(set)
	set.MarkRare("cache-policy", "smax", "block-size")
	return f
}

// AddProgressFlag defines --progress, which sets *when to "auto", "always" or "never".
func AddProgressFlag(set *cmdline.FlagSet, when *string) {
	*when = auto
	cmdline.Var(set, when, "progress", "show a bar `WHEN`: always, never, auto", cmdline.OneOf(auto, always, never)).Bare = always
}

// PrefetchFlags holds the values of the flags that control reading ahead.
type PrefetchFlags struct {
	mode  prefetch.Mode
	limit *int64 // nil for auto, since 0 is off
	step  int64
	depth int
}

// AddPrefetchFlags defines those flags in set, under a heading of their own.
func AddPrefetchFlags(set *cmdline.FlagSet) *PrefetchFlags {
	f := new(PrefetchFlags)
	modes := cmdline.OneOf(prefetch.ModeAuto, prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer, prefetch.ModeOff)
	set.Heading(readingHeading)
	cmdline.Var(set, &f.mode, "prefetch", "use the `MODE` read, advise, buffer or off", modes)
	cmdline.Var(set, &f.limit, "limit", "pause when over `SIZE` ahead; 0 turns it off", SizeOrAuto())
	cmdline.Var(set, &f.step, "ss-distance", "read `SIZE` in each step", cmdline.OrAuto(cmdline.SizeFrom(1)))
	set.Alias("ss_distance", "ss-distance")
	cmdline.Var(set, &f.depth, "depth", "keep `N` reads in flight", cmdline.OrAuto(cmdline.Between(1, MaxDepth)))
	return f
}

// SizeOrAuto reads a size for which 0 has a meaning of its own, and "auto" as nil.
func SizeOrAuto() cmdline.Parser[*int64] {
	return cmdline.OrAuto(cmdline.Optional(cmdline.SizeFrom(0)))
}

// Options returns what the flags ask of the prefetcher.
func (f *PrefetchFlags) Options() prefetch.Options {
	opts := prefetch.Options{Mode: f.mode, SSDistance: f.step, Depth: f.depth}
	switch {
	case f.limit == nil:
	case *f.limit == 0:
		return prefetch.Options{Mode: prefetch.ModeOff}
	default:
		opts.Limit = *f.limit
	}
	return opts
}

// Sizes is the part of a man page that explains a SIZE.
var Sizes = manual.Section{
	Title: "Sizes",
	Text: `A SIZE of 64K or 64KiB is 65,536 bytes, and 64KB is 64,000. The units are K, M,
G, T, P and E, in any letter case. A fraction, as in 1.5G, is fine.`,
}
