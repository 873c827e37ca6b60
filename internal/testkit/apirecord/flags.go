package apirecord

import (
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
)

// Flags lists a command's subcommands, each spelling of each flag, hidden ones
// included, and the words that the flags accept.
func Flags(page *manual.Page) []string {
	var features []string
	for _, flag := range page.Flags.All() {
		value := " VALUE"
		if flag.IsSwitch() {
			value = ""
		} else if flag.NoOptDefVal != "" {
			value = "[=VALUE]"
		}
		for _, spelling := range flag.Spellings() {
			features = append(features, spelling+value)
		}
		for _, alias := range flag.Annotations[getopt.AliasesKey] {
			features = append(features, "--"+alias+value)
		}
		for _, choice := range flag.Annotations[getopt.ChoicesKey] {
			features = append(features, "--"+flag.Name+"="+choice)
		}
	}
	for _, command := range page.Commands {
		for _, feature := range Flags(command) {
			features = append(features, command.Name+" "+feature)
		}
	}
	return features
}
