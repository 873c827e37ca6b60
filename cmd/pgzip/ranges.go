package main

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/headstart/headstart/cmd/pgzip/internal/gzfile"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/format/gzindex"
)

// rangeFlags holds the values of the flags for indexes and ranges.
type rangeFlags struct {
	index          bool
	offset, length int64
	want           gzfile.Selection
}

func (c *config) defineRangeFlags() {
	set := c.set
	c.length, c.want.RecordLines = gzindex.ToEnd, 1
	set.Heading(actionHeading)
	getopt.Each(set, "offset", "with -dc, start at plain byte `SIZE`, counted from 0", getopt.SizeFrom(0), func(n int64) { c.offset = n })
	getopt.Each(set, "length", "with -dc, write at most `SIZE` bytes", getopt.SizeFrom(0), func(n int64) { c.length = n })
	set.Value("lines", "", "with -dc, write lines `A-B` (from 1), or A- to the end", c.setLines)
	set.Value("part", "", "with -dc and an index, write part `K/N`, cut at lines", c.setPart)
	set.Value("record-lines", "", "cut parts only between records of `N` lines (4 for FASTQ)", c.setRecordLines)
	set.Bool(&c.index, "index", "", "write FILE.gz.pgzi, which makes ranges fast")
	set.Value("index-file", "", "write or read the index at `PATH`", c.setIndexFile)
	set.MarkAdded("offset", "length", "lines", "part", "record-lines", "index", "index-file")
	set.MarkRare("offset", "length", "part", "record-lines", "index-file")
}

// positive returns the number that text holds, or 0.
func positive(text string) int64 {
	n, err := strconv.ParseUint(text, 10, 63)
	if err != nil {
		return 0
	}
	return int64(n)
}

func (c *config) setLines(text string) error {
	from, to, hasDash := strings.Cut(text, "-")
	first, last := positive(from), positive(to)
	switch {
	case !hasDash:
		last = first
	case to == "":
		last = gzindex.ToEnd
	}
	if first == 0 || last < first {
		return errors.New("want the first and last line, counted from 1, such as 100-120 or 100-")
	}
	c.want.Range = gzindex.Lines(first, last)
	return nil
}

func (c *config) setPart(text string) error {
	k, n, _ := strings.Cut(text, "/")
	c.want.Part, c.want.Parts = positive(k), positive(n)
	if c.want.Part == 0 || c.want.Parts < c.want.Part {
		return errors.New("want K/N with K from 1 to N, such as 3/8")
	}
	return nil
}

func (c *config) setRecordLines(text string) error {
	if c.want.RecordLines = positive(text); c.want.RecordLines == 0 {
		return errors.New("want a number of lines, such as 4")
	}
	return nil
}

func (c *config) setIndexFile(name string) error {
	if c.IndexFile = name; name == "" || name == "-" {
		return errors.New("want the name of a file")
	}
	return nil
}

func (c *config) hasRange() bool { return c.set.Given("offset", "length", "lines", "part") }

// resolveRange refuses flags that do not go together, before any file is touched.
func (c *config) resolveRange() error {
	bytes, lines, part := c.set.Given("offset", "length"), c.set.Given("lines"), c.set.Given("part")
	if bytes {
		c.want.Range = gzindex.Bytes(c.offset, c.length)
	}
	hasList := c.set.Given("files-from")
	namesFiles := hasList || slices.ContainsFunc(c.operands, func(name string) bool { return name != "-" })
	switch {
	case bytes && lines, bytes && part, lines && part:
		return errors.New("choose one kind of range: --offset and --length, or --lines, or --part")
	case c.set.Given("record-lines") && !part:
		return errors.New("--record-lines works only with --part")
	case c.hasRange() && c.index:
		return errors.New("--index cannot be combined with a range: make the index first")
	case c.hasRange() && (c.Action != gzfile.Decompress || namesFiles && !c.ToStdout):
		return errors.New("a range is written only to standard output: use -dc")
	case c.index && (c.Action == gzfile.Decompress || c.Action == gzfile.List):
		return errors.New("--index cannot be combined with -d or -l; an index is used without it")
	case c.index && (c.Format == format.Zlib || c.Format == format.Zip):
		return errors.New("--index works only with gzip and BGZF")
	case c.IndexFile == "":
	case !c.index && !c.hasRange() && c.Action != gzfile.List:
		return errors.New("--index-file works only with --index, -l or a range")
	case len(c.operands) > 1 || hasList || c.Recursive:
		return errors.New("--index-file names the index of one file, so give only one")
	}
	return nil
}

// runFiles does what the flags ask to each operand.
func (c *config) runFiles(ctx context.Context, operands iter.Seq[string], env gzfile.Env) error {
	switch {
	case c.hasRange():
		return gzfile.RunRanges(ctx, operands, c.want, c.Options, env)
	case c.index:
		return gzfile.RunIndex(ctx, operands, c.Options, env)
	}
	return gzfile.Run(ctx, operands, c.Options, env)
}
