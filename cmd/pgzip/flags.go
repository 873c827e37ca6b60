package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pgzip/internal/gzfile"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/format"
)

const (
	maxThreads = 1024
	// The range of -b, in KiB, is pigz's.
	minPieceKiB, maxPieceKiB = 32, 512 << 10

	actionHeading      = "Action (compress by default)"
	compressionHeading = "Compression"
)

// defineFlags goes by origin, since that decides what an abbreviation means. Help
// sorts the flags by their headings.
func (c *config) defineFlags() {
	c.page.Flags = c.set
	c.defineGzipFlags()
	c.set.BeginExtensions()
	c.definePigzFlags()
	c.defineOwnFlags()
	c.set.MarkRare(
		"suffix", "name", "no-name", "time", "no-time", "synchronous", "no-sync", "files-from", "null", "drop-behind",
		"0", "11", "rsyncable", "blocksize", "independent", "huffman", "rle", "zlib", "zip", "bgzf", "alias", "comment", "engine",
		"quiet", "help", "help-all", "version", "license", "generate",
		"prefetch", "ss-distance", "depth", "streams", "priority-dir",
	)
}

func (c *config) defineGzipFlags() {
	set := c.set
	set.Heading(actionHeading)
	set.Switch("decompress", "d", "decompress", c.action(gzfile.Decompress))
	set.Alias("uncompress", "decompress")
	set.Switch("test", "t", "test compressed files for damage", c.action(gzfile.Test))
	set.Switch("list", "l", "list the sizes and names of compressed files", c.action(gzfile.List))

	set.Heading(readjob.FilesHeading)
	set.Switch("stdout", "c", "write to standard output and keep the inputs", func() { c.ToStdout = true })
	set.Alias("to-stdout", "stdout")
	set.Bool(&c.Keep, "keep", "k", "keep the inputs")
	set.Bool(&c.Force, "force", "f", "overwrite; accept links, .gz files and terminals")
	set.Bool(&c.Recursive, "recursive", "r", "process all files below each directory")
	set.Value("suffix", "S", "use `SUFFIX` instead of .gz", func(s string) error { c.suffix = &s; return nil })
	set.Switch("name", "N", "store or restore the name and time; by default they are stored and not restored", func() {
		c.name, c.time = new(true), new(true)
	})
	set.Switch("no-name", "n", "neither store nor restore the name and time", func() { c.name, c.time = new(false), new(false) })
	set.Switch("synchronous", "Y", "also sync standard output, and the names of outputs whose inputs are kept", func() {
		c.Replace.NoSync, c.Replace.SyncKept = false, true
	})
	set.Switch("ascii", "a", "", func() { c.notices = append(c.notices, "option --ascii ignored on this system") })
	set.Bool(&c.presumeTerminal, "-presume-input-tty", "", "") // with three dashes; gzip's own tests use it

	set.Heading(compressionHeading)
	set.Switch("fast", "1", "fastest level; -2 to -8 are in between (default -6)", c.level(1))
	for level := 2; level <= 8; level++ {
		set.Switch(strconv.Itoa(level), strconv.Itoa(level), "", c.level(level))
	}
	set.Switch("best", "9", "smaller output, but slower", c.level(9))
	set.Bool(&c.Codec.Rsyncable, "rsyncable", "R", "make output that rsync can update efficiently")

	set.Heading(readjob.ReportsHeading)
	set.Switch("verbose", "v", "print a line for each file", func() { c.quiet, c.verbose = false, true })
	set.Switch("quiet", "q", "print no warnings", func() { c.quiet, c.verbose = true, false })
	set.Alias("silent", "quiet")
	c.inquiry.DefineStandard(&c.page, "h", "V")
	set.Switch("license", "L", "print the licence", c.inquiry.Ask(func() string { return c.page.Version() + licence }))
}

func (c *config) definePigzFlags() {
	set := c.set
	set.Heading(readjob.FilesHeading)
	set.Switch("time", "M", "store or restore the time", func() { c.time = new(true) })
	set.Switch("no-time", "m", "do not store or restore the time", func() { c.time = new(false) })

	set.Heading(compressionHeading)
	set.Switch("11", "", "smallest output, but much slower", c.level(deflate.Tightest))
	set.Switch("0", "0", "store without compressing", c.level(0))
	// This is refused. Left undefined, it would be taken for -1 -0, and store.
	set.Switch("10", "", "", func() {})
	set.Value("processes", "p", "use `N` threads (default: one for each core)", c.setThreads)
	set.Value("blocksize", "b", "compress in blocks of `N` KiB", c.setPieceSize)
	set.Bool(&c.Codec.Independent, "independent", "i", "compress each block independently")
	set.Switch("huffman", "H", "use only Huffman coding", func() { c.Codec.Strategy = deflate.HuffmanOnly })
	set.Switch("rle", "U", "use only run-length encoding", func() { c.Codec.Strategy = deflate.RunLength })
	set.Switch("zlib", "z", "write zlib (.zz)", func() { c.Format = format.Zlib })
	set.Switch("zip", "K", "write a zip with one entry (.zip)", func() { c.Format = format.Zip })
	set.String(&c.Alias, "alias", "A", "use `NAME` for a zip entry made from standard input")
	set.String(&c.Comment, "comment", "C", "store `TEXT` as the comment")

	// These tune zopfli, which pigz uses for -11.
	ignore := func(string) error { return nil }
	set.Switch("first", "F", "", func() {})
	set.Switch("oneblock", "O", "", func() {})
	set.Value("iterations", "I", "", ignore)
	set.Value("maxsplits", "J", "", ignore)
}

func (c *config) defineOwnFlags() {
	set := c.set
	set.Heading(readjob.FilesHeading)
	set.Switch("no-sync", "", "remove inputs without first syncing the outputs", func() { c.Replace.NoSync, c.Replace.SyncKept = true, false })

	set.Heading(compressionHeading)
	set.Switch("bgzf", "", "write BGZF, the blocked gzip of bgzip", func() { c.Format = format.BGZF })
	engines := map[string]deflate.Engine{"auto": deflate.Auto, "portable": deflate.Portable}
	getopt.Each(set, "engine", "use the compressor `NAME`: auto (default) or portable", getopt.OneOf("auto", "portable"), func(name string) {
		c.Codec.Engine = engines[name]
	})

	c.defineRangeFlags()
	c.shared = readjob.AddFlags(set)
	set.Heading(readjob.ReportsHeading)
	c.inquiry.DefineHelpAll(&c.page)
	c.inquiry.DefineGenerate(&c.page)
}

// action lets the flag that touches least win, so that -td only tests.
func (c *config) action(a gzfile.Action) func() { return func() { c.Action = max(c.Action, a) } }

func (c *config) level(level int) func() { return func() { c.Codec.Level = level } }

func (c *config) setThreads(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("want a number of threads, such as 4")
	}
	c.Codec.Threads = min(n, maxThreads)
	return nil
}

func (c *config) setPieceSize(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < minPieceKiB || n > maxPieceKiB {
		return fmt.Errorf("want a number of KiB from %d to %d, such as 128", minPieceKiB, maxPieceKiB)
	}
	c.Codec.PieceSize = n << 10
	return nil
}
