package cmdline

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// usageColumn is where descriptions start in Help.
const usageColumn = 27

// Help lists the flags by group, each group after a blank line.
func (s *FlagSet) Help() string {
	var text strings.Builder
	indent := "\n" + strings.Repeat(" ", usageColumn)
	for i, g := range s.groups {
		shown := slices.DeleteFunc(s.members(i), func(f *pflag.Flag) bool { return f.Hidden || f.Usage == "" })
		if len(shown) > 0 {
			fmt.Fprintf(&text, "\n%s:\n", g.title)
		}
		for _, flag := range shown {
			valueName, usage := pflag.UnquoteUsage(flag)
			left := "  " + synopsis(flag, valueName)
			if len(left)+2 > usageColumn {
				left += indent
			}
			fmt.Fprintf(&text, "%-*s%s\n", usageColumn, left, strings.ReplaceAll(usage, "\n", indent))
		}
	}
	return text.String()
}

func synopsis(flag *pflag.Flag, valueName string) string {
	names := "    --" + flag.Name
	if !hasLongForm(flag) {
		names = "-" + flag.Name
	} else if flag.Shorthand != "" {
		names = "-" + flag.Shorthand + ", --" + flag.Name
	}
	switch {
	case isSwitch(flag):
		return names
	case flag.NoOptDefVal != "":
		return names + "[=" + valueName + "]"
	}
	return names + " " + valueName
}

// Version returns the first line of a command's --version, without a newline.
func Version(command string) string {
	version := "devel"
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		version = info.Main.Version[1:]
	}
	return command + " (headstart) " + version
}
