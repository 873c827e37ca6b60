package main

import (
	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/message"
)

func (c *config) help() string {
	return "Usage: " + message.Program() + ` [OPTION]... [FILE]...
Replace each FILE by FILE.gz, or the reverse with -d, using all cores.
With no FILE, or for -, work from standard input to standard output.
` + c.set.Help() + `
The exit status is 0, or 1 after an error, or else 2 after a warning.
`
}

func version() string { return cmdline.Version("pgzip") + "\n" }

func license() string {
	return version() + "Free software under the MIT licence, with no warranty.\n"
}
