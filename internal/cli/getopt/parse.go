package getopt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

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
		return nil, fmt.Errorf("unrecognized option '--%s'", diagnostic.Escape(arg))
	}
	if len(matches) > 1 {
		return nil, fmt.Errorf("option '--%s' is ambiguous; possibilities: '--%s'", typed, strings.Join(matches, "' '--"))
	}
	flag := s.lookup(matches[0])
	switch {
	case attached && flag.Switch:
		return nil, fmt.Errorf("option '--%s' doesn't allow an argument", flag.Name)
	case attached:
	case flag.Switch || flag.Bare != "":
		value = flag.Bare
	case len(rest) == 0:
		return nil, fmt.Errorf("option '--%s' requires an argument", flag.Name)
	default:
		value, rest = rest[0], rest[1:]
	}
	return rest, set(flag, "--"+flag.Name, value)
}

// match returns the names of the flags that typed may stand for.
func (s *FlagSet) match(typed string) []string {
	var original, added []string
	begins := func(name string) bool { return typed != "" && strings.HasPrefix(name, typed) }
	for _, flag := range s.flags {
		switch {
		case !flag.HasLongForm():
		case flag.Name == typed, slices.Contains(flag.Aliases, typed):
			return []string{flag.Name}
		case !begins(flag.Name) && !slices.ContainsFunc(flag.Aliases, begins):
		case flag.extension:
			added = append(added, flag.Name)
		default:
			original = append(original, flag.Name)
		}
	}
	if original == nil {
		return added
	}
	return original
}

func (s *FlagSet) parseShort(cluster string, rest []string) ([]string, error) {
	for cluster != "" {
		letter := cluster[:1]
		flag := s.find(func(f *Flag) bool { return f.Letter == letter })
		if pair := cluster[:min(2, len(cluster))]; isDigitPair(pair) && s.lookup(pair) != nil {
			letter, flag = pair, s.lookup(pair)
		}
		if flag == nil {
			return nil, fmt.Errorf("invalid option -- '%s'", diagnostic.Escape(letter))
		}
		cluster = cluster[len(letter):]
		value := flag.Bare
		switch {
		case flag.Switch || value != "":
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

func set(flag *Flag, spelling, value string) error {
	if err := flag.set(value); err != nil {
		return fmt.Errorf("invalid argument '%s' for '%s': %w", diagnostic.Escape(value), spelling, err)
	}
	flag.Given = true
	return nil
}

func isDigitPair(name string) bool { return len(name) == 2 && strings.Trim(name, "0123456789") == "" }
