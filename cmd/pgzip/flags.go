package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/headstart/headstart/internal/cli"
	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/container"
	"github.com/headstart/headstart/internal/deflate"
	"github.com/headstart/headstart/internal/gzfile"
)

const (
	defaultLevel  = 6
	longestSuffix = 30 // as in gzip
	maxThreads    = 1024
	// The range of -b, in KiB, is pigz's.
	minPieceKiB, maxPieceKiB = 32, 512 << 10
)

// config is what the command's name, environment and arguments ask for.
type config struct {
	gzfile.Options
	operands       []string
	quiet, verbose bool
	notices        []string      // to print before the work
	answer         func() string // to print instead of any work

	set        *cmdline.FlagSet
	shared     *cli.Flags
	name, time *bool // nil until a flag decides
	suffix     *string
}

func parse(program string, args []string) (*config, error) {
	c := &config{set: cmdline.New()}
	c.Codec.Level = defaultLevel
	switch program = strings.ToLower(program); {
	case program == "zcat", program == "gzcat":
		c.Action, c.ToStdout = gzfile.Decompress, true
	case strings.HasPrefix(program, "un"), strings.HasPrefix(program, "gun"):
		c.Action = gzfile.Decompress
	}
	c.defineGzipFlags()
	c.definePigzFlags()
	c.defineOwnFlags()
	c.shared = cli.AddFlags(c.set)

	err := c.parseEnvironment()
	if err == nil {
		c.operands, err = c.set.Parse(args)
	}
	if c.answer != nil {
		return c, nil // it came before any fault, and gzip looks no further
	}
	if err != nil {
		return nil, err
	}
	return c, c.resolve()
}

func (c *config) defineGzipFlags() {
	set := c.set
	action := func(a gzfile.Action) func() { return func() { c.Action = max(c.Action, a) } }
	answer := func(text func() string) func() {
		return func() {
			if c.answer == nil {
				c.answer = text
			}
		}
	}
	set.Bool(&c.Force, "force", "f", "overwrite; take links, .gz files and terminals")
	set.Switch("stdout", "c", "write to standard output and keep the inputs", func() { c.ToStdout = true })
	set.Switch("decompress", "d", "decompress", action(gzfile.Decompress))
	set.Switch("test", "t", "check compressed files", action(gzfile.Test))
	set.Switch("list", "l", "list sizes and names", action(gzfile.List))
	set.Bool(&c.Keep, "keep", "k", "keep the inputs")
	set.Bool(&c.Recursive, "recursive", "r", "take all files below each directory")
	set.Value("suffix", "S", "use `SUFFIX` instead of .gz", func(s string) error { c.suffix = &s; return nil })
	set.Switch("name", "N", "store or restore the name and time", func() { c.name, c.time = new(true), new(true) })
	set.Switch("no-name", "n", "store or restore neither", func() { c.name, c.time = new(false), new(false) })
	set.Switch("quiet", "q", "print no warnings", func() { c.quiet, c.verbose = true, false })
	set.Switch("verbose", "v", "print a line for each file", func() { c.quiet, c.verbose = false, true })
	set.Switch("fast", "1", "compress fastest; -2 to -8 lie between (default -6)", c.level(1))
	for level := 2; level <= 8; level++ {
		set.Switch(strconv.Itoa(level), strconv.Itoa(level), "", c.level(level))
	}
	set.Switch("best", "9", "compress best", c.level(9))
	set.Bool(&c.Codec.Rsyncable, "rsyncable", "R", "keep a small change of the input small in the output")
	set.Switch("synchronous", "Y", "sync even kept files' names and standard output", func() { c.Replace.NoSync, c.Replace.SyncKept = false, true })
	set.Switch("help", "h", "print this help", answer(c.help))
	set.Switch("version", "V", "print the version", answer(version))
	set.Switch("license", "L", "print the licence", answer(license))
	set.Switch("ascii", "a", "", func() { c.notices = append(c.notices, "option --ascii ignored on this system") })
	set.Alias("to-stdout", "stdout")
	set.Alias("uncompress", "decompress")
	set.Alias("silent", "quiet")
}

func (c *config) definePigzFlags() {
	set := c.set
	ignored := func(string) error { return nil }
	set.Extensions("As in pigz")
	set.Value("processes", "p", "use `N` threads (default: one for each core)", func(text string) error {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 {
			return errors.New("want a number of threads, such as 4")
		}
		c.Codec.Threads = min(n, maxThreads)
		return nil
	})
	set.Value("blocksize", "b", "compress in pieces of `N` KiB", func(text string) error {
		n, err := strconv.Atoi(text)
		if err != nil || n < minPieceKiB || n > maxPieceKiB {
			return fmt.Errorf("want a number of KiB from %d to %d, such as 128", minPieceKiB, maxPieceKiB)
		}
		c.Codec.PieceSize = n << 10
		return nil
	})
	set.Bool(&c.Codec.Independent, "independent", "i", "make each piece decodable on its own")
	set.Switch("0", "0", "store without compressing", c.level(0))
	set.Switch("11", "", "compress as tightly as possible", c.level(deflate.Tightest))
	set.Value("10", "", "", func(string) error { return errors.New("the levels are -0 to -9, and -11") }).Switch = true // or it would be taken for -1 -0, and store
	set.Switch("huffman", "H", "use Huffman codes alone", func() { c.Codec.Strategy = deflate.HuffmanOnly })
	set.Switch("rle", "U", "match only runs of one byte", func() { c.Codec.Strategy = deflate.RunLength })
	set.Switch("zlib", "z", "write zlib (.zz)", func() { c.Format = container.Zlib })
	set.Switch("zip", "K", "write a zip with one entry (.zip)", func() { c.Format = container.Zip })
	set.String(&c.Alias, "alias", "A", "call a zip entry from standard input `NAME`")
	set.String(&c.Comment, "comment", "C", "store `TEXT` as the comment")
	set.Switch("time", "M", "store or restore the time", func() { c.time = new(true) })
	set.Switch("no-time", "m", "do not store or restore the time", func() { c.time = new(false) })
	// These tune zopfli, which pigz uses for -11.
	set.Switch("first", "F", "", func() {})
	set.Switch("oneblock", "O", "", func() {})
	set.Value("iterations", "I", "", ignored)
	set.Value("maxsplits", "J", "", ignored)
}

func (c *config) defineOwnFlags() {
	c.set.Extensions("Only in pgzip")
	c.set.Switch("no-sync", "", "remove inputs without waiting for the disk", func() { c.Replace.NoSync, c.Replace.SyncKept = true, false })
	c.set.Switch("bgzf", "", "write BGZF, the blocked gzip of bgzip", func() { c.Format = container.BGZF })
	c.set.Value("engine", "", "compress with `NAME`: auto (default) or portable", func(name string) error {
		engine, known := map[string]deflate.Engine{"auto": deflate.Auto, "portable": deflate.Portable}[strings.ToLower(name)]
		if !known {
			return errors.New("want one of auto, portable")
		}
		c.Codec.Engine = engine
		return nil
	})
}

func (c *config) level(level int) func() { return func() { c.Codec.Level = level } }

// parseEnvironment reads GZIP and then PIGZ, which the arguments overrule.
func (c *config) parseEnvironment() error {
	if given, err := c.parseVariable("GZIP"); err != nil {
		return err
	} else if given {
		for flag := range c.set.All() {
			if flag.Given && !allowedInGZIP(flag) {
				c.answer = nil
				return fmt.Errorf("%s: option not valid in GZIP environment variable", spelling(flag))
			}
		}
		c.notices = append(c.notices, "warning: GZIP environment variable is deprecated; use an alias or script")
	}
	_, err := c.parseVariable("PIGZ")
	return err
}

func (c *config) parseVariable(name string) (given bool, err error) {
	words := strings.Fields(os.Getenv(name))
	operands, err := c.set.Parse(words)
	switch {
	case err != nil:
		return false, fmt.Errorf("%w in %s environment variable", err, name)
	case len(operands) > 0:
		return false, fmt.Errorf("%s: non-option in %s environment variable", operands[0], name)
	}
	return len(words) > 0, nil
}

// allowedInGZIP admits what gzip does there, and pigz's flags of the same kind:
// none changes which files are made or removed.
func allowedInGZIP(flag *cmdline.Flag) bool {
	return flag.Name == "11" || flag.Letter != "" && strings.Contains("0123456789nNqvR"+"mMpbiHUFIJO", flag.Letter)
}

func spelling(flag *cmdline.Flag) string {
	if flag.Letter != "" {
		return "-" + flag.Letter
	}
	return "--" + flag.Name
}

// resolve settles what depends on several flags.
func (c *config) resolve() error {
	compressing := c.Action == gzfile.Compress
	c.UseName, c.UseTime = *cmp.Or(c.name, &compressing), *cmp.Or(c.time, &compressing)
	c.Suffix = cmp.Or(map[container.Format]string{container.Zlib: ".zz", container.Zip: ".zip"}[c.Format], ".gz")
	if c.suffix != nil {
		c.Suffix = *c.suffix
	}
	if c.Suffix == "" || len(c.Suffix) > longestSuffix || slices.ContainsFunc([]byte(c.Suffix), os.IsPathSeparator) {
		return fmt.Errorf("invalid suffix '%s'", c.Suffix)
	}
	return nil
}
