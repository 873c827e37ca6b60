package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/headstart/headstart/internal/cli/size"
)

// A Cell is an exact value for programs, and a rounded form of it for people.
// The zero Cell is null, and shows nothing.
type Cell struct {
	kind         cellKind
	exact, shown string
}

type cellKind int

const (
	null cellKind = iota
	text
	literal // a number or truth value
)

// Null is a value that is missing or does not apply.
func Null() Cell { return Cell{shown: "-"} }

// Nulls returns n of them.
func Nulls(n int) []Cell { return slices.Repeat([]Cell{Null()}, n) }

// When returns null in place of a cell that does not apply.
func When(applies bool, cell Cell) Cell {
	if applies {
		return cell
	}
	return Null()
}

// Text is a string.
func Text(s string) Cell { return Cell{text, s, s} }

// Bool is a truth value.
func Bool(b bool) Cell {
	if b {
		return Cell{literal, "true", "yes"}
	}
	return Cell{literal, "false", "no"}
}

// Count is a whole number.
func Count[N int | int64](n N) Cell {
	digits := strconv.FormatInt(int64(n), 10)
	return Cell{literal, digits, digits}
}

// Bytes is a number of bytes, shown as in "1.5 MiB".
func Bytes(n int64) Cell { return Count(n).Shown(size.Format(n)) }

// Number is shown through a fmt format, such as "%.2f×". It is null unless finite.
func Number(x float64, format string) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Null()
	}
	return Cell{literal, strconv.FormatFloat(x, 'f', -1, 64), fmt.Sprintf(format, x)}
}

// Percent is a fraction, shown as in "12.5%".
func Percent(fraction float64) Cell { return scaled(fraction, 100, "%.1f%%") }

// Change is a fraction, shown as in "+12.5%".
func Change(fraction float64) Cell { return scaled(fraction, 100, "%+.1f%%") }

// Multiple is a ratio, shown as in "1.25×".
func Multiple(ratio float64) Cell { return Number(ratio, "%.2f×") }

// Seconds is a number of seconds, shown as in "1.250 s" or "3.20 ms".
func Seconds(d time.Duration) Cell {
	if d < 10*time.Millisecond {
		return scaled(d.Seconds(), 1000, "%.2f ms")
	}
	return Number(d.Seconds(), "%.3f s")
}

func scaled(x, factor float64, format string) Cell {
	c := Number(x, format)
	if c.kind != null {
		c.shown = fmt.Sprintf(format, x*factor)
	}
	return c
}

// Shown returns the same value, with other words for people.
func (c Cell) Shown(words string) Cell {
	c.shown = words
	return c
}

// String returns what people see.
func (c Cell) String() string { return c.shown }
