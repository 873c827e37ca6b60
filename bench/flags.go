package bench

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/internal/size"
)

// A parser reads one value of a flag. Its error shows what would be good.
type parser[T any] func(text string) (T, error)

// flagValue is a pflag.Value that shows its default as it was at the start.
type flagValue struct {
	initial string
	set     func(string) error
}

func (v flagValue) String() string        { return v.initial }
func (v flagValue) Set(text string) error { return v.set(text) }
func (v flagValue) Type() string          { return "VALUE" }

// one is a flag with a single value.
func one[T comparable](target *T, parse parser[T]) pflag.Value {
	value := flagValue{set: func(text string) (err error) {
		*target, err = parse(strings.TrimSpace(text))
		return err
	}}
	if zero := new(T); *target != *zero {
		value.initial = fmt.Sprint(*target)
	}
	return value
}

// list is a flag with values between commas. It replaces the default, adds to
// earlier uses of the flag, and drops repeats.
func list[T comparable](target *[]T, parse parser[T]) pflag.Value {
	var given []T
	initial := strings.ReplaceAll(strings.Trim(fmt.Sprint(*target), "[]"), " ", ",")
	return flagValue{initial, func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			value, err := parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			if !slices.Contains(given, value) {
				given = append(given, value)
			}
		}
		*target = given
		return nil
	}}
}

// oneOf accepts the given values, spelled as they print.
func oneOf[T any](choices ...T) parser[T] {
	return func(text string) (none T, _ error) {
		var names []string
		for _, choice := range choices {
			if names = append(names, fmt.Sprint(choice)); strings.EqualFold(text, fmt.Sprint(choice)) {
				return choice, nil
			}
		}
		return none, fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
	}
}

func between(low, high int) parser[int] {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("use a whole number from %d to %d", low, high)
		}
		return n, nil
	}
}

func positiveSize(text string) (int64, error) {
	n, err := size.Parse(text)
	if err == nil && n == 0 {
		err = errors.New("use a size above 0, such as 64M")
	}
	return n, err
}

func duration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, errors.New("use a time such as 5ms, 30s or 2m")
	}
	return d, nil
}

// rate reads bytes a second. A bare number would be taken for MB/s by some
// and for bytes by others, so a low one is refused.
func rate(text string) (float64, error) {
	n, err := size.Parse(strings.TrimSuffix(text, "/s"))
	if err != nil || n < 100_000 {
		return 0, errors.New("use a size a second, from 100KB up, such as 150MB")
	}
	return float64(n), nil
}

// optional makes a parser's result tell a given zero from an absent flag.
func optional[T any](parse parser[T]) parser[*T] {
	return func(text string) (*T, error) {
		value, err := parse(text)
		return &value, err
	}
}

// modelFlags defines the flags that change a disk model.
func modelFlags(flags *pflag.FlagSet, o *disk.Overrides) {
	flags.Var(one(&o.Rate, optional(rate)), "rate", "the model transfers `SIZE` a second, such as 150MB")
	flags.Var(one(&o.Latency, optional(duration)), "latency", "the model takes `TIME` to answer, such as 5ms")
	flags.Var(one(&o.Seek, optional(duration)), "seek", "the model takes `TIME` to seek")
	flags.Var(one(&o.Requests, optional(between(0, 1<<16))), "requests", "the model takes `N` requests at once; 0 is any number")
}

func runsFlag(flags *pflag.FlagSet, runs *int) {
	*runs = 4
	flags.Var(one(runs, between(1, 10_000)), "runs", "time each row `N` times")
}

// zeroFor lets a word, such as "auto", stand for the zero value.
func zeroFor[T any](word string, parse parser[T]) parser[T] {
	return func(text string) (zero T, _ error) {
		if strings.EqualFold(text, word) {
			return zero, nil
		}
		value, err := parse(text)
		if err != nil {
			return zero, fmt.Errorf("%w, or %s", err, word)
		}
		return value, nil
	}
}
