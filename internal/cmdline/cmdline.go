// Package cmdline parses command lines as GNU's getopt_long does, and lays out
// --help.
//
// Flags are defined with pflag, but pflag's parser is not used: it knows no
// abbreviations, reads -S=x as "x", accepts --force=false, ignores -test.gz and
// words its errors differently, and scripts notice each of these.
package cmdline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/internal/message"
)

// FlagSet is a set of flags, defined with pflag's methods.
//
// A flag whose name is its shorthand has no long form. One whose name is two
// digits is given with one dash, like pigz's -11. A name in `backquotes` in a
// usage string stands for the value in Help. An empty usage hides the flag.
type FlagSet struct {
	*pflag.FlagSet
	aliases map[string]string
	groups  []group
}

type group struct {
	title     string
	first     int // position of its first flag in the order of definition
	extension bool
}

// New returns an empty set.
func New() *FlagSet {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SortFlags = false
	return &FlagSet{FlagSet: set, aliases: map[string]string{}, groups: []group{{title: "Options"}}}
}

// Group puts the flags defined from now on under a heading in Help.
func (s *FlagSet) Group(title string) { s.startGroup(title, false) }

// Extensions is like Group, for flags that the tool we replace lacks. They
// yield an abbreviation to any other flag, so --st stays gzip's --stdout.
func (s *FlagSet) Extensions(title string) { s.startGroup(title, true) }

func (s *FlagSet) startGroup(title string, extension bool) {
	s.groups = append(s.groups, group{title, len(s.flags()), extension})
}

// Switch defines a flag without a value that calls do each time it is given.
func (s *FlagSet) Switch(name, shorthand, usage string, do func()) {
	s.BoolFuncP(name, shorthand, usage, func(string) error { do(); return nil })
}

// Alias adds another long name for a flag.
func (s *FlagSet) Alias(alias, name string) { s.aliases[alias] = name }

func (s *FlagSet) flags() []*pflag.Flag {
	var all []*pflag.Flag
	s.VisitAll(func(f *pflag.Flag) { all = append(all, f) })
	return all
}

// members returns the flags of group i.
func (s *FlagSet) members(i int) []*pflag.Flag {
	all := s.flags()
	if i+1 < len(s.groups) {
		all = all[:s.groups[i+1].first]
	}
	return all[s.groups[i].first:]
}

// Parse sets flags in the order given and returns the operands, which may
// stand among them. It may be called again with more arguments.
func (s *FlagSet) Parse(args []string) (operands []string, err error) {
	for len(args) > 0 && err == nil {
		arg, rest := args[0], args[1:]
		switch {
		case arg == "--":
			return append(operands, rest...), nil
		case strings.HasPrefix(arg, "--"):
			args, err = s.parseLong(arg[2:], rest)
		case strings.HasPrefix(arg, "-") && arg != "-":
			args, err = s.parseShort(arg[1:], rest)
		default:
			operands, args = append(operands, arg), rest
		}
	}
	return operands, err
}

func (s *FlagSet) parseLong(arg string, rest []string) ([]string, error) {
	typed, value, attached := strings.Cut(arg, "=")
	matches := s.match(typed)
	if len(matches) == 0 {
		return nil, fmt.Errorf("unrecognized option '--%s'", message.Escape(arg))
	}
	if len(matches) > 1 {
		return nil, fmt.Errorf("option '--%s' is ambiguous; possibilities: '--%s'", typed, strings.Join(matches, "' '--"))
	}
	flag := s.Lookup(matches[0])
	switch {
	case attached && isSwitch(flag):
		return nil, fmt.Errorf("option '--%s' doesn't allow an argument", flag.Name)
	case attached:
	case flag.NoOptDefVal != "":
		value = flag.NoOptDefVal
	case len(rest) == 0:
		return nil, fmt.Errorf("option '--%s' requires an argument", flag.Name)
	default:
		value, rest = rest[0], rest[1:]
	}
	return rest, set(flag, "--"+flag.Name, value)
}

// match returns the names of the flags that typed may stand for.
func (s *FlagSet) match(typed string) []string {
	if name, ok := s.aliases[typed]; ok {
		return []string{name}
	}
	if flag := s.Lookup(typed); flag != nil && hasLongForm(flag) {
		return []string{typed}
	}
	var original, added []string
	for i, g := range s.groups {
		for _, flag := range s.members(i) {
			switch {
			case !s.abbreviates(typed, flag):
			case g.extension:
				added = append(added, flag.Name)
			default:
				original = append(original, flag.Name)
			}
		}
	}
	if original == nil {
		return added
	}
	return original
}

func (s *FlagSet) abbreviates(typed string, flag *pflag.Flag) bool {
	for alias, name := range s.aliases {
		if name == flag.Name && strings.HasPrefix(alias, typed) {
			return typed != ""
		}
	}
	return typed != "" && hasLongForm(flag) && strings.HasPrefix(flag.Name, typed)
}

func (s *FlagSet) parseShort(cluster string, rest []string) ([]string, error) {
	for cluster != "" {
		letter := cluster[:1]
		flag := s.ShorthandLookup(letter)
		if pair := cluster[:min(2, len(cluster))]; isDigitPair(pair) && s.Lookup(pair) != nil {
			letter, flag = pair, s.Lookup(pair)
		}
		if flag == nil {
			return nil, fmt.Errorf("invalid option -- '%s'", message.Escape(letter))
		}
		cluster = cluster[len(letter):]
		value := flag.NoOptDefVal
		switch {
		case value != "":
		case cluster != "":
			value, cluster = cluster, ""
		case len(rest) == 0:
			return nil, fmt.Errorf("option requires an argument -- '%s'", letter)
		default:
			value, rest = rest[0], rest[1:]
		}
		if err := set(flag, "-"+letter, value); err != nil {
			return nil, err
		}
	}
	return rest, nil
}

func set(flag *pflag.Flag, spelling, value string) error {
	if err := flag.Value.Set(value); err != nil {
		return fmt.Errorf("invalid argument '%s' for '%s': %w", message.Escape(value), spelling, err)
	}
	flag.Changed = true
	return nil
}

func isSwitch(flag *pflag.Flag) bool {
	return slices.Contains([]string{"bool", "boolfunc", "count"}, flag.Value.Type())
}

func isDigitPair(name string) bool { return len(name) == 2 && strings.Trim(name, "0123456789") == "" }

func hasLongForm(flag *pflag.Flag) bool {
	return flag.Name != flag.Shorthand && !isDigitPair(flag.Name)
}
