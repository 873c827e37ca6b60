package getopt

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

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

// A parsed is the pflag.Value of a Parser. It passes each value that it reads to use.
type parsed[T any] struct {
	parser Parser[T]
	use    func(T)
	isList bool   // the text holds values between commas
	text   string // as last given
}

func (v *parsed[T]) String() string { return v.text }
func (v *parsed[T]) Type() string   { return "value" }

func (v *parsed[T]) Set(text string) error {
	items := []string{text}
	if v.text = text; v.isList {
		items = strings.Split(text, ",")
	}
	for _, item := range items {
		value, err := v.parser.Parse(strings.TrimSpace(item))
		if err != nil {
			return err
		}
		v.use(value)
	}
	return nil
}

func (v *parsed[T]) define(s *FlagSet, name, usage string) *pflag.Flag {
	s.Var(v, name, usage)
	flag := s.annotate(name)
	flag.Annotations[ChoicesKey] = v.parser.formatAll(v.parser.Choices)
	return flag
}

// Each defines a flag that passes its parsed value to use each time it is given.
func Each[T any](s *FlagSet, name, usage string, p Parser[T], use func(T)) *pflag.Flag {
	return (&parsed[T]{parser: p, use: use}).define(s, name, usage)
}

// Var defines a flag that sets *target, whose present value is the default unless it is zero.
func Var[T comparable](s *FlagSet, target *T, name, usage string, p Parser[T]) *pflag.Flag {
	flag := Each(s, name, usage, p, func(value T) { *target = value })
	if *target != *new(T) {
		flag.DefValue = p.format(*target)
	}
	return flag
}

// longestDefault is how many items of a default list help spells out.
const longestDefault = 6

// List defines a flag with values between commas. It replaces the default in
// *target, adds to earlier uses of the flag, and drops repeats.
func List[T comparable](s *FlagSet, target *[]T, name, usage string, p Parser[T]) *pflag.Flag {
	var given []T
	flag := (&parsed[T]{parser: p, isList: true, use: func(value T) {
		if !slices.Contains(given, value) {
			given = append(given, value)
		}
		*target = given
	}}).define(s, name, usage)
	words := p.formatAll(*target)
	if len(words) > longestDefault {
		words = slices.Replace(words, 3, len(words)-1, "...")
	}
	flag.DefValue = strings.Join(words, ",")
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
func OrAuto[T comparable](p Parser[T]) Parser[T] { return Or(p, "auto", *new(T)) }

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
func SizeOrAuto() Parser[*int64] { return OrAuto(Optional(SizeFrom(0))) }
