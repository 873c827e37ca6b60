package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/size"
	"github.com/headstart/headstart/prefetch"
)

const (
	auto   = "auto"
	always = "always"
	never  = "never"

	// maxDepth is far beyond use, and far below the threads that a process may have.
	maxDepth = 1024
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

// AddFlags defines the shared flags in set, after the command's own.
func AddFlags(set *cmdline.FlagSet) *Flags {
	f := &Flags{progress: auto}
	set.Extensions("Operands and reports")
	set.Strings(&f.lists, "files-from", "", "take operands from `FILE` (- for standard input)")
	set.Bool(&f.null, "null", "", "names in that list end in NUL, not a newline")
	set.Value("progress", "", "show a bar `WHEN`: always, never or auto (default)", oneOf(&f.progress, auto, always, never)).Bare = always
	set.Value("stats", "", "report rates and waits at the end; `FORM`: text, json", oneOf(&f.stats, "text", "json")).Bare = "text"
	f.prefetch = AddPrefetchFlags(set)
	set.Bool(&f.dropBehind, "drop-behind", "", "leave the page cache as it was found")
	f.cache = AddCacheFlags(set, "Cache (off unless one of these is given)")
	return f
}

// PrefetchFlags holds the values of the flags that control reading ahead.
type PrefetchFlags struct {
	mode        prefetch.Mode
	limit, step autoSize
	depth       int
}

// AddPrefetchFlags defines those flags in set.
func AddPrefetchFlags(set *cmdline.FlagSet) *PrefetchFlags {
	f := &PrefetchFlags{step: autoSize{least: 1}}
	set.Extensions("Reading ahead (each is auto by default; a SIZE is like 64K or 1.5G)")
	set.Value("prefetch", "", "`MODE`: read, advise, buffer or off", func(name string) error { return f.mode.UnmarshalText([]byte(name)) })
	set.Value("limit", "", "start no step when over `SIZE` ahead; 0 is off", f.limit.set)
	set.Value("ss-distance", "", "read `SIZE` in each step", f.step.set)
	set.Alias("ss_distance", "ss-distance")
	set.Value("depth", "", "keep `N` reads in flight", func(text string) (err error) {
		if strings.EqualFold(text, auto) {
			f.depth = 0
		} else if f.depth, err = strconv.Atoi(text); err != nil || f.depth < 1 || f.depth > maxDepth {
			return fmt.Errorf("want auto or a number from 1 to %d, such as 8", maxDepth)
		}
		return nil
	})
	return f
}

// Options returns what the flags ask of the prefetcher.
func (f *PrefetchFlags) Options() prefetch.Options {
	if f.limit.given && f.limit.bytes == 0 {
		return prefetch.Options{Mode: prefetch.ModeOff}
	}
	return prefetch.Options{Mode: f.mode, Limit: f.limit.bytes, SSDistance: f.step.bytes, Depth: f.depth}
}

// autoSize is a size, or else "auto", which leaves bytes zero.
type autoSize struct {
	least int64
	bytes int64
	given bool
}

func (s *autoSize) set(text string) (err error) {
	if s.bytes, s.given = 0, !strings.EqualFold(text, auto); !s.given {
		return nil
	}
	if s.bytes, err = size.Parse(text); err == nil && s.bytes < s.least {
		return errors.New("want auto or at least " + size.Format(s.least) + ", such as 64K")
	}
	return err
}

// oneOf returns a flag's setter that accepts only the given words, in any case.
func oneOf[S ~string](value *S, choices ...S) func(string) error {
	return func(text string) error {
		if choice := S(strings.ToLower(text)); slices.Contains(choices, choice) {
			*value = choice
			return nil
		}
		names := make([]string, len(choices))
		for i, choice := range choices {
			names[i] = string(choice)
		}
		return errors.New("want one of " + strings.Join(names, ", "))
	}
}
