package progress

import "github.com/headstart/headstart/internal/cli/getopt"

// The values of --progress.
const (
	Auto   = "auto"
	Always = "always"
	Never  = "never"
)

// AddFlag defines --progress.
func AddFlag(set *getopt.FlagSet, when *string) {
	*when = Auto
	getopt.Var(set, when, "progress", "show a bar `WHEN`: always, never, auto", getopt.OneOf(Auto, Always, Never)).NoOptDefVal = Always
}
