package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/size"
)

// advice is the result of suggest. Its JSON names must stay backward compatible.
type advice struct {
	replay.Advice
	Reads        int            `json:"reads"`
	Files        int            `json:"files"`
	SkippedLines []trace.Damage `json:"skipped_lines"`
	Notes        []string       `json:"notes"`

	source               string
	sizeGiven, manyHosts bool
}

func (a advice) String() string {
	paragraphs := []string{a.input(), a.directories(), a.sizes(), a.verdict() + "\n  " + a.command() + "\n"}
	return strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\n")
}

func (a advice) recommended() (dirs []string) {
	for _, dir := range a.Directories {
		if dir.Recommended {
			dirs = append(dirs, relativeToSource(dir.Dir))
		}
	}
	return dirs
}

// input says what was read and what was assumed.
func (a advice) input() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d reads of %d files (%s): %d block reads through a cache of %s.\n",
		a.Reads, a.Files, size.Format(a.DataSize), a.Accesses, size.Format(a.CacheSize))
	if a.Backup > 0 {
		fmt.Fprintf(&text, "Assumed: a backup runs at the same time, and reads %s after each read (--backup %d).\n",
			size.Format(int64(a.Backup)*a.BlockSize), a.Backup)
	} else {
		text.WriteString("Assumed: no backup runs at the same time (--backup 0).\n")
	}
	for _, note := range a.Notes {
		fmt.Fprintf(&text, "Note: %s\n", diagnostic.Escape(note))
	}
	if a.manyHosts {
		text.WriteString("Note: Unless SOURCE has a directory named after each host, choose one with --host NAME.\n")
	}
	return text.String()
}

func (a advice) directories() string {
	if len(a.Directories) == 0 {
		return ""
	}
	const row = "%1s %s %12v %9v %7v %10s  %s\n"
	gains := func(withBackup, withoutBackup string) string {
		if a.Backup == 0 {
			return fmt.Sprintf("%6s", withBackup)
		}
		return fmt.Sprintf("%6s %10s", withBackup, withoutBackup)
	}
	var text strings.Builder
	fmt.Fprintf(&text, row, "", gains("GAIN", "NO BACKUP"), "MISSES SAVED", "READS", "FILES", "SIZE", "DIRECTORY")
	for _, dir := range a.Directories {
		mark := ""
		if dir.Recommended {
			mark = "*"
		}
		fmt.Fprintf(&text, row, mark, gains(percent(dir.Gain), percent(dir.GainWithoutBackup)),
			dir.Saved, dir.Reads, dir.Files, size.Format(dir.Bytes), diagnostic.Quote(dir.Dir))
	}
	text.WriteString("GAIN is the share of all misses that protecting this directory alone saves.\n")
	if a.Backup > 0 {
		text.WriteString("NO BACKUP is the gain when no backup runs. Below zero, protection adds misses.\n")
	}
	if a.recommended() != nil {
		text.WriteString("* marks the directories to protect together. Each adds at least 1%, and the set\n" +
			"  does no harm when no backup runs.\n")
	}
	return text.String()
}

// sizes has a column for each case that differs from the others.
func (a advice) sizes() string {
	const width = 15
	var text strings.Builder
	protects := a.recommended() != nil
	line := func(first string, withBackup, withoutBackup [2]string, last string) {
		cells := [][2]string{withBackup, withoutBackup}
		if a.Backup == 0 {
			cells = cells[1:]
		}
		row := fmt.Sprintf("%10s", first)
		for _, pair := range cells {
			if row += fmt.Sprintf(" %*s", width, pair[0]); protects {
				row += fmt.Sprintf(" %*s", width, pair[1])
			}
		}
		text.WriteString(strings.TrimRight(row+last, " ") + "\n")
	}
	fmt.Fprintf(&text, "Misses by cache size. No cache has fewer than %d, the first read of each block.\n", a.DataSize/a.BlockSize)
	line("CACHE", [2]string{"WITH BACKUP", "PROTECTING *"}, [2]string{"NO BACKUP", "PROTECTING *"}, "")
	for _, s := range a.Sizes {
		cells := func(c replay.Comparison) [2]string {
			return [2]string{fmt.Sprint(c.Misses), fmt.Sprint(c.ProtectedMisses)}
		}
		pointer := ""
		if s.CacheSize == a.CacheSize {
			pointer = "  <- this advice"
		}
		line(size.Format(s.CacheSize), cells(s.WithBackup), cells(s.WithoutBackup), pointer)
	}
	if !a.sizeGiven {
		text.WriteString("The size for this advice is only a guess. Choose one, and run again with --cache-size.\n")
	}
	return text.String()
}

func (a advice) verdict() string {
	switch {
	case len(a.Directories) == 0:
		return "Protect nothing: the default policy already does as well. Run:"
	case a.recommended() == nil:
		return "Protect nothing: each directory gains under 1%, or adds misses when no backup runs. Run:"
	}
	s := a.Sizes[slices.IndexFunc(a.Sizes, func(s replay.SizeOutcome) bool { return s.CacheSize == a.CacheSize })]
	saved := func(c replay.Comparison) string { return percent(1 - float64(c.ProtectedMisses)/float64(c.Misses)) }
	if a.Backup == 0 {
		return fmt.Sprintf("Protecting * saves %s of the misses. Run:", saved(s.WithoutBackup))
	}
	return fmt.Sprintf("Protecting * saves %s of the misses with the backup, and %s without. Run:", saved(s.WithBackup), saved(s.WithoutBackup))
}

func (a advice) command() string {
	words := []string{diagnostic.Program(), "mount --daemon --cache-size", size.Value(a.CacheSize).String()}
	if a.BlockSize != replay.DefaultBlockSize {
		words = append(words, "--block-size", size.Value(a.BlockSize).String())
	}
	for _, dir := range a.recommended() {
		words = append(words, "--priority-dir", diagnostic.Quote(dir))
	}
	return strings.Join(append(words, diagnostic.Quote(cmp.Or(a.source, "SOURCE")), "MOUNTPOINT"), " ")
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
