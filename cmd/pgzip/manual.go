package main

import "github.com/headstart/headstart/internal/cli/manual"

const licence = "Free software under the MIT licence, with no warranty.\n"

var page = manual.Page{
	Name:     "pgzip",
	Summary:  "compress and decompress gzip files on all cores, reading ahead",
	Operands: "[FILE]...",
	Description: `Replace each FILE with FILE.gz, or the reverse with -d, using all cores.
With no FILE, or for -, read standard input and write standard output.

pgzip accepts the options of gzip and of pigz. It reads gzip, BGZF, zlib, .Z and
zip files of one entry. Called as gunzip, unpigz or unpgzip it decompresses, and
as zcat it decompresses to standard output.

An input is removed only once its output is complete and synced to storage.
On a file system that can rename files, a partial output never has the final name,
even after a crash. See docs/safety.md.`,
	Examples: []manual.Example{
		{Command: "pgzip big.log", Does: "replace it with big.log.gz"},
		{Command: "pgzip -dc big.log.gz | wc -l", Does: "read it back"},
		{Command: "pgzip -dc --lines 500-510 big.log.gz", Does: "read a few lines"},
		{Command: "tar -I pgzip -cf src.tgz src", Does: "compress for tar"},
	},
	Sections: []manual.Section{
		manual.Sizes,
		{Title: "Environment", Text: `Options are read from GZIP, then from PIGZ, then from the command line.
PIGZ may hold any option. GZIP is deprecated, and may hold only those that do not
change which files are made or removed.`},
		{Title: "Exit status", Text: "0 for success, 1 after an error, and 2 after only warnings. A crash ends by SIGABRT."},
	},
}
