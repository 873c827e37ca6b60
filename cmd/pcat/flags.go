package main

import (
	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pcat/internal/catfmt"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
)

var page = manual.Page{
	Name:     "pcat",
	Summary:  "concatenate files, reading ahead within and across them",
	Operands: "[FILE]...",
	Description: `Copy each FILE to standard output, reading ahead. With no FILE, or for -, read
standard input.

pcat accepts the options of GNU cat. Where it measures a gain, it runs several
reads at the same time, and opens the next files while it copies the current one.`,
	Examples: []manual.Example{
		{Command: "pcat /mnt/nfs/*.csv | wc -l", Does: "read many remote files"},
		{Command: "pcat --drop-behind disk.img >copy", Does: "do not fill the page cache"},
		{Command: "find logs -type f | pcat --files-from -", Does: "read the names from a list"},
	},
	Sections: []manual.Section{
		manual.Sizes,
		{Title: "Exit status", Text: `0 for success, and 1 after an error. If a file cannot be read, pcat continues
with the next. If a write fails, it stops. A crash ends by SIGABRT.`},
	},
}

type options struct {
	format  catfmt.Options
	rate    int64
	shared  *readjob.Flags
	inquiry manual.Inquiry
}

// define returns the page, with flags that set o.
func (o *options) define() *manual.Page {
	const outputHeading = "Output"
	p, set, f := page, getopt.New(), &o.format
	p.Flags = set

	set.Heading(outputHeading)
	set.Switch("show-all", "A", "the same as -vET", func() { f.ShowNonprinting, f.ShowEnds, f.ShowTabs = true, true, true })
	set.Bool(&f.NumberNonblank, "number-nonblank", "b", "number the lines that are not empty; overrides -n")
	set.Switch("e", "e", "the same as -vE", func() { f.ShowNonprinting, f.ShowEnds = true, true })
	set.Bool(&f.ShowEnds, "show-ends", "E", "mark each line's end with $")
	set.Bool(&f.Number, "number", "n", "number all lines")
	set.Bool(&f.SqueezeBlank, "squeeze-blank", "s", "replace repeated empty lines with one")
	set.Switch("t", "t", "the same as -vT", func() { f.ShowNonprinting, f.ShowTabs = true, true })
	set.Bool(&f.ShowTabs, "show-tabs", "T", "write tabs as ^I")
	set.Switch("u", "u", "ignored: output is never delayed", func() {})
	set.Bool(&f.ShowNonprinting, "show-nonprinting", "v", "write other control and non-ASCII bytes with ^ and M-")
	set.Heading(readjob.ReportsHeading)
	o.inquiry.DefineStandard(&p, "", "")

	set.BeginExtensions()
	set.Heading(outputHeading)
	getopt.Var(set, &o.rate, "rate-limit", "write at most `SIZE` per second; 0 is no limit", getopt.SizeFrom(0))
	o.shared = readjob.AddFlags(set)
	set.Heading(readjob.ReportsHeading)
	o.inquiry.DefineHelpAll(&p)
	o.inquiry.DefineGenerate(&p)
	set.MarkRare("e", "t", "u", "help", "help-all", "version", "generate")
	return &p
}
