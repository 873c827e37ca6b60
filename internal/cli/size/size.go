// Package size reads and writes byte counts as GNU tools do: 64K and 64KiB
// are 65,536 and 64KB is 64,000.
package size

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// prefixes holds the unit letters in rising order.
const prefixes = "KMGTPE"

// fractionDigits is how many decimals count; 10^19 still fits a uint64.
const fractionDigits = 19

var (
	errSyntax = errors.New("want a size such as 4096, 64K or 1.5G")
	errRange  = errors.New("too large; want a size below 8E, such as 64K or 1.5G")
)

// Parse reads a size in any letter case, with an optional fraction and an
// optional space before the unit. Part of a byte rounds up, so that only zero
// means zero. Its errors show good values and leave naming text to the caller.
func Parse(text string) (int64, error) {
	text = strings.TrimSpace(text)
	suffix := strings.TrimLeft(text, "0123456789.")
	whole, fraction, _ := strings.Cut(text[:len(text)-len(suffix)], ".")
	unit, ok := parseUnit(strings.ToUpper(strings.TrimSpace(suffix)))
	if !ok || whole+fraction == "" || strings.Contains(fraction, ".") {
		return 0, errSyntax
	}
	// Without a unit, "1.500" may as well mean 1500.
	if unit == 1 && fraction != "" {
		return 0, errSyntax
	}
	count, err := strconv.ParseUint("0"+whole, 10, 64)
	if err != nil || count > math.MaxInt64/unit {
		return 0, errRange
	}
	total := count*unit + scaleFraction(fraction, unit)
	if total > math.MaxInt64 {
		return 0, errRange
	}
	return int64(total), nil
}

func parseUnit(suffix string) (unit uint64, ok bool) {
	if suffix == "" || suffix == "B" {
		return 1, true
	}
	power := strings.IndexByte(prefixes, suffix[0]) + 1
	var base uint64
	switch suffix[1:] {
	case "", "IB":
		base = 1024
	case "B":
		base = 1000
	}
	unit = 1
	for range power {
		unit *= base
	}
	return unit, power > 0 && base > 0
}

// scaleFraction returns 0.digits times unit, rounded up.
func scaleFraction(digits string, unit uint64) uint64 {
	numerator, denominator := uint64(0), uint64(1)
	for _, digit := range digits[:min(len(digits), fractionDigits)] {
		numerator = numerator*10 + uint64(digit-'0')
		denominator *= 10
	}
	high, low := bits.Mul64(numerator, unit)
	scaled, remainder := bits.Div64(high, low, denominator)
	return scaled + min(remainder, 1)
}

// Format writes n for people, to one decimal: "512 B", "64 KiB", "1.5 GiB".
func Format(n int64) string {
	if n < 1024 {
		return fmt.Sprintf("%d B", n)
	}
	value, power := float64(n)/1024, 0
	for value >= 1023.95 { // which would be rounded to 1024
		value /= 1024
		power++
	}
	number := strings.TrimSuffix(strconv.FormatFloat(value, 'f', 1, 64), ".0")
	return number + " " + prefixes[power:power+1] + "iB"
}

// A Value is a size that prints as one would give it to a flag.
type Value int64

// String returns the exact size in its shortest form, such as "64K" or "10GB".
func (v Value) String() string {
	binary, decimal := v.in(1024, ""), v.in(1000, "B")
	if len(decimal) < len(binary) {
		return decimal
	}
	return binary
}

// in writes v in the largest power of base that divides it.
func (v Value) in(base Value, suffix string) string {
	unit := ""
	for power := 0; v != 0 && v%base == 0; power++ {
		v /= base
		unit = prefixes[power:power+1] + suffix
	}
	return strconv.FormatInt(int64(v), 10) + unit
}
