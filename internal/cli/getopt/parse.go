package getopt

import (
	"errors"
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
		return nil, &UnknownError{typed, fmt.Sprintf("unrecognized option '--%s'", diagnostic.Escape(arg))}
	}
	if len(matches) > 1 {
		return nil, fmt.Errorf("option '--%s' is ambiguous; possibilities: '--%s'", typed, strings.Join(matches, "' '--"))
	}
	flag := Flag{s.Lookup(matches[0])}
	switch {
	case attached && flag.IsSwitch():
		return nil, fmt.Errorf("option '--%s' doesn't allow an argument", flag.Name)
	case attached:
	case flag.NoOptDefVal != "":
		if err := checkDetached(flag, rest); err != nil {
			return nil, err
		}
		value = flag.NoOptDefVal
	case len(rest) == 0:
		return nil, fmt.Errorf("option '--%s' requires an argument", flag.Name)
	default:
		value, rest = rest[0], rest[1:]
	}
	return rest, s.set(flag.Name, "--"+flag.Name, value)
}

// match returns the names of the flags that typed may stand for.
func (s *FlagSet) match(typed string) (names []string) {
	begins := func(name string) bool { return typed != "" && strings.HasPrefix(name, typed) }
	least := 0 // yields among names
	for _, flag := range s.All() {
		aliases, yields := flag.Annotations[AliasesKey], len(flag.Annotations[yieldsKey])
		switch {
		case !flag.HasLongForm():
		case flag.Name == typed, slices.Contains(aliases, typed):
			return []string{flag.Name}
		case !begins(flag.Name) && !slices.ContainsFunc(aliases, begins):
		case names == nil || yields < least:
			names, least = []string{flag.Name}, yields
		case yields == least:
			names = append(names, flag.Name)
		}
	}
	return names
}

func (s *FlagSet) parseShort(cluster string, rest []string) ([]string, error) {
	typed, _, _ := strings.Cut(cluster, "=")
	for cluster != "" {
		letter := cluster[:1]
		flag := s.ShorthandLookup(letter)
		if pair := cluster[:min(2, len(cluster))]; isDigitPair(pair) && s.Lookup(pair) != nil {
			letter, flag = pair, s.Lookup(pair)
		}
		if flag == nil {
			return nil, &UnknownError{typed, fmt.Sprintf("invalid option -- '%s'", diagnostic.Escape(letter))}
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
		if err := s.set(flag.Name, "-"+letter, value); err != nil {
			return nil, err
		}
	}
	return rest, nil
}

func (s *FlagSet) set(name, spelling, value string) error {
	err := errors.Unwrap(s.Set(name, value)) // the value's own error, without pflag's words
	if err != nil {
		return fmt.Errorf("invalid argument '%s' for '%s': %w", diagnostic.Escape(value), spelling, err)
	}
	return nil
}

func isDigitPair(name string) bool { return len(name) == 2 && strings.Trim(name, "0123456789") == "" }
