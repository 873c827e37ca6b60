// Pcache mounts the directory-priority cache, advises on its settings, and
// controls the kernel's page cache. See docs/pcache.md.
package main

import (
	"os"

	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/sys"
)

var program = subcommand.Program{
	Page: manual.Page{
		Name:    "pcache",
		Summary: "mount a cache that protects chosen directories",
		Description: `Mount a slow directory through a cache that also reads ahead, or inspect and
control the kernel's page cache.

The cache keeps the files of priority directories in memory during a backup or a
huge download. Mounting it needs 64-bit Linux with FUSE.`,
		Examples: []manual.Example{mountCommand.Examples[0], statCommand.Examples[0]},
		Sections: []manual.Section{manual.Sizes, {Title: "Exit status", Text: "0 if all went well, and otherwise 1."}},
	},
	Subcommands: []subcommand.Command{mountCommand, umountCommand, controlCommand, suggestCommand, statCommand, warmCommand, evictCommand},
}

func main() {
	sys.AllowWaiting()
	os.Exit(program.Run(fromFstab(os.Args[1:])))
}
