// Pcat copies files to standard output as GNU cat does, and reads ahead.
// See docs/pcat.md.
package main

import (
	"os"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/sys"
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) (status int) {
	sys.AbortOnCrash()
	var opts options
	operands, err := opts.define().Flags.Parse(args)
	if opts.inquiry.Answer != nil {
		return diagnostic.Answer(opts.inquiry.Answer())
	}
	if err != nil {
		diagnostic.Usage(os.Stderr, err)
		return 1
	}
	job, err := opts.shared.Start(readjob.Config{Operands: operands, ToStdout: true, Rate: opts.rate})
	if err != nil {
		diagnostic.Print(os.Stderr, err.Error())
		return 1
	}
	defer func() { job.Close(status != 0) }()
	if !concatenate(job, opts.format) {
		return 1
	}
	return 0
}
