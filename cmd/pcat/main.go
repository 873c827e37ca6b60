// Pcat copies files to standard output as GNU cat does, and reads ahead.
// See docs/pcat.md.
package main

import (
	"fmt"
	"os"

	"github.com/headstart/headstart/internal/catfmt"
	"github.com/headstart/headstart/internal/cli"
	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/message"
	"github.com/headstart/headstart/internal/size"
)

const usage = `Usage: %s [OPTION]... [FILE]...
Copy each FILE to standard output, reading ahead. With no FILE, or for -, read
standard input.
%s`

type options struct {
	format catfmt.Options
	rate   size.Value
	shared *cli.Flags
	answer string // to --help or --version, whichever came first
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) (status int) {
	var opts options
	operands, err := opts.define().Parse(args)
	if opts.answer != "" {
		return message.Answer(opts.answer)
	}
	if err != nil {
		message.Usage(os.Stderr, err)
		return 1
	}
	job, err := opts.shared.Start(cli.Config{Operands: operands, ToStdout: true, Rate: int64(opts.rate)})
	if err != nil {
		message.Print(os.Stderr, err.Error())
		return 1
	}
	defer job.Close()
	if !concatenate(job, opts.format) {
		return 1
	}
	return 0
}

func (o *options) define() *cmdline.FlagSet {
	set, f := cmdline.New(), &o.format
	set.Switch("show-all", "A", "the same as -vET", func() { f.ShowNonprinting, f.ShowEnds, f.ShowTabs = true, true, true })
	set.Bool(&f.NumberNonblank, "number-nonblank", "b", "number the lines that are not empty; overrides -n")
	set.Switch("e", "e", "the same as -vE", func() { f.ShowNonprinting, f.ShowEnds = true, true })
	set.Bool(&f.ShowEnds, "show-ends", "E", "mark each line's end with $")
	set.Bool(&f.Number, "number", "n", "number all lines")
	set.Bool(&f.SqueezeBlank, "squeeze-blank", "s", "turn a run of empty lines into one")
	set.Switch("t", "t", "the same as -vT", func() { f.ShowNonprinting, f.ShowTabs = true, true })
	set.Bool(&f.ShowTabs, "show-tabs", "T", "write tabs as ^I")
	set.Switch("u", "u", "no effect: output is never held back", func() {})
	set.Bool(&f.ShowNonprinting, "show-nonprinting", "v", "write other control and non-ASCII bytes with ^ and M-")
	set.Switch("help", "", "print this text", func() { o.answerWith(fmt.Sprintf(usage, message.Program(), set.Help())) })
	set.Switch("version", "", "print the version", func() { o.answerWith(cmdline.Version("pcat") + "\n") })
	set.Extensions("Output")
	set.Value("rate-limit", "", "write at most `SIZE` a second; 0 is no limit", o.rate.Set)
	o.shared = cli.AddFlags(set)
	return set
}

func (o *options) answerWith(text string) {
	if o.answer == "" {
		o.answer = text
	}
}
