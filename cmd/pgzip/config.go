package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pgzip/internal/gzfile"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/format"
)

const (
	defaultLevel  = 6
	longestSuffix = 30 // as in gzip
)

// config is what the command's name, environment and arguments ask for.
type config struct {
	gzfile.Options
	rangeFlags
	operands        []string
	quiet, verbose  bool
	presumeTerminal bool     // act as if standard input were one
	notices         []string // to print before the work
	inquiry         manual.Inquiry

	set        *getopt.FlagSet
	page       manual.Page
	shared     *readjob.Flags
	name, time *bool // nil until a flag decides
	suffix     *string
}

func parse(program string, args []string) (*config, error) {
	c := &config{set: getopt.New(), page: page}
	c.Codec.Level = defaultLevel
	switch program = strings.ToLower(program); {
	case program == "zcat", program == "gzcat":
		c.Action, c.ToStdout = gzfile.Decompress, true
	case strings.HasPrefix(program, "un"), strings.HasPrefix(program, "gun"):
		c.Action = gzfile.Decompress
	}
	c.page.ShortVersion = program == "pigz" || program == "unpigz" // workflow managers paste it into YAML
	c.defineFlags()

	err := c.parseEnvironment()
	if err == nil {
		c.operands, err = c.set.Parse(args)
	}
	if c.inquiry.Answer != nil {
		return c, nil // it came before any fault, and gzip looks no further
	}
	if err != nil {
		return nil, err
	}
	return c, c.resolve()
}

// usesStdout reports whether any result goes to standard output.
func (c *config) usesStdout() bool {
	readsStdin := slices.Contains(c.operands, "-") || len(c.operands) == 0 && !c.set.Given("files-from")
	return c.Action == gzfile.List || c.Action != gzfile.Test && (c.ToStdout || readsStdin)
}

// resolve decides what depends on several flags.
func (c *config) resolve() error {
	if c.set.Given("10") {
		return errors.New("there is no level -10: use -0 to -9, or -11")
	}
	compressing := c.Action == gzfile.Compress
	c.UseName, c.UseTime = *cmp.Or(c.name, &compressing), *cmp.Or(c.time, &compressing)
	c.Suffix = cmp.Or(map[format.Format]string{format.Zlib: ".zz", format.Zip: ".zip"}[c.Format], ".gz")
	if c.suffix != nil {
		c.Suffix = *c.suffix
	}
	if c.Suffix == "" || len(c.Suffix) > longestSuffix || slices.ContainsFunc([]byte(c.Suffix), os.IsPathSeparator) {
		return fmt.Errorf("invalid suffix '%s'", c.Suffix)
	}
	return c.resolveRange()
}
