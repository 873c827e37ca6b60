package getopt

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headstart/headstart/internal/cli/size"
)

// A Parser reads the values of a flag.
type Parser[T any] struct {
	Parse   func(text string) (T, error) // its error shows what would be good
	Format  func(T) string               // nil for fmt.Sprint
	Choices []T                          // for a shell to offer
}

// A wanted is the error of a value out of range. It says what would be good.
type wanted string

func (w wanted) Error() string { return "want " + string(w) }

// Func returns the Parser that calls parse.
func Func[T any](parse func(string) (T, error), choices ...T) Parser[T] {
	return Parser[T]{Parse: parse, Choices: choices}
}

func (p Parser[T]) format(value T) string {
	if p.Format == nil {
		return fmt.Sprint(value)
	}
	return p.Format(value)
}

func (p Parser[T]) formatAll(values []T) []string {
	var words []string
	for _, value := range values {
		words = append(words, p.format(value))
	}
	return words
}

// Each defines a flag that passes its parsed value to use each time it is given.
func Each[T any](s *FlagSet, name, usage string, p Parser[T], use func(T)) *Flag {
	flag := s.Value(name, "", usage, func(text string) error {
		value, err := p.Parse(strings.TrimSpace(text))
		if err == nil {
			use(value)
		}
		return err
	})
	flag.choices = func() []string { return p.formatAll(p.Choices) }
	return flag
}

// Var defines a flag that sets *target. Help shows the present value as the
// default, unless it is zero.
func Var[T comparable](s *FlagSet, target *T, name, usage string, p Parser[T]) *Flag {
	flag := Each(s, name, usage, p, func(value T) { *target = value })
	var zero T
	if initial := *target; initial != zero {
		flag.defaultText = func() string { return p.format(initial) }
	}
	return flag
}

// longestDefault is how many items of a default list help spells out.
const longestDefault = 6

// List defines a flag with values between commas. It replaces the default in
// *target, adds to earlier uses of the flag, and drops repeats.
func List[T comparable](s *FlagSet, target *[]T, name, usage string, p Parser[T]) *Flag {
	var given []T
	flag := Each(s, name, usage, p, func(value T) {
		if !slices.Contains(given, value) {
			given = append(given, value)
		}
		*target = given
	})
	setItem := flag.set
	flag.set = func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			if err := setItem(item); err != nil {
				return err
			}
		}
		return nil
	}
	if initial := *target; len(initial) > 0 {
		flag.defaultText = func() string {
			words := p.formatAll(initial)
			if len(words) > longestDefault {
				words = slices.Replace(words, 3, len(words)-1, "...")
			}
			return strings.Join(words, ",")
		}
	}
	return flag
}

// OneOf accepts the given values, spelled as they print, in any letter case.
func OneOf[T any](choices ...T) Parser[T] {
	p := Parser[T]{Choices: choices}
	p.Parse = func(text string) (none T, _ error) {
		names := p.formatAll(choices)
		for i, name := range names {
			if strings.EqualFold(text, name) {
				return choices[i], nil
			}
		}
		return none, wanted("one of " + strings.Join(names, ", "))
	}
	return p
}

// Between accepts the whole numbers from low to high.
func Between(low, high int) Parser[int] {
	return Func(func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < low || n > high {
			return 0, wanted(fmt.Sprintf("a number from %d to %d", low, high))
		}
		return n, nil
	})
}

// SizeFrom accepts sizes of least bytes or more.
func SizeFrom(least int64) Parser[int64] {
	return Parser[int64]{
		Parse: func(text string) (int64, error) {
			n, err := size.Parse(text)
			if err == nil && n < least {
				err = wanted("at least " + size.Format(least) + ", such as 64K")
			}
			return n, err
		},
		Format: func(n int64) string { return size.Value(n).String() },
	}
}

// Or also accepts a word, such as "auto", that stands for the given value.
func Or[T comparable](p Parser[T], word string, meaning T) Parser[T] {
	return Parser[T]{
		Parse: func(text string) (T, error) {
			if strings.EqualFold(text, word) {
				return meaning, nil
			}
			value, err := p.Parse(text)
			if otherwise, ok := errors.AsType[wanted](err); ok {
				err = wanted(word+" or ") + otherwise
			}
			return value, err
		},
		Format: func(value T) string {
			if value == meaning {
				return word
			}
			return p.format(value)
		},
		Choices: append(slices.Clone(p.Choices), meaning),
	}
}

// OrAuto also accepts "auto", for the zero value.
func OrAuto[T comparable](p Parser[T]) Parser[T] {
	var zero T
	return Or(p, "auto", zero)
}

// Optional yields pointers, so that a given zero differs from an absent flag.
func Optional[T any](p Parser[T]) Parser[*T] {
	optional := Parser[*T]{
		Parse: func(text string) (*T, error) {
			value, err := p.Parse(text)
			return &value, err
		},
		Format: func(value *T) string { return p.format(*value) },
	}
	for _, choice := range p.Choices {
		optional.Choices = append(optional.Choices, &choice)
	}
	return optional
}

// SizeOrAuto reads a size for which 0 has a meaning of its own, and "auto" as nil.
func SizeOrAuto() Parser[*int64] {
	return OrAuto(Optional(SizeFrom(0)))
}
