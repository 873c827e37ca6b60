package cmdline

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
)

// usageColumn is where descriptions start in Help.
const usageColumn = 27

// Help lists the flags by group, each group after a blank line.
func (s *FlagSet) Help() string {
	var text strings.Builder
	indent := "\n" + strings.Repeat(" ", usageColumn)
	for _, g := range s.groups {
		shown := slices.DeleteFunc(slices.Clone(g.flags), func(f *Flag) bool { return f.Usage == "" })
		if len(shown) > 0 {
			fmt.Fprintf(&text, "\n%s:\n", g.title)
		}
		for _, flag := range shown {
			valueName, usage := flag.unquoteUsage()
			left := "  " + synopsis(flag, valueName)
			if len(left)+2 > usageColumn {
				left += indent
			}
			fmt.Fprintf(&text, "%-*s%s\n", usageColumn, left, strings.ReplaceAll(usage, "\n", indent))
		}
	}
	return text.String()
}

// unquoteUsage returns the word that stands for the value, and the usage without its quotes.
func (f *Flag) unquoteUsage() (valueName, usage string) {
	_, quoted, _ := strings.Cut(f.Usage, "`")
	valueName, _, _ = strings.Cut(quoted, "`")
	return valueName, strings.ReplaceAll(f.Usage, "`", "")
}

func synopsis(flag *Flag, valueName string) string {
	names := "    --" + flag.Name
	if !hasLongForm(flag) {
		names = "-" + flag.Name
	} else if flag.Letter != "" {
		names = "-" + flag.Letter + ", --" + flag.Name
	}
	switch {
	case flag.Switch:
		return names
	case flag.Bare != "":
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
