package getopt

import (
	"errors"
	"strings"
	"testing"
)

// sample returns flags that record what they are given.
func sample() (*FlagSet, *[]string) {
	var seen []string
	s := New()
	for _, f := range [][2]string{{"stdout", "c"}, {"number", ""}, {"number-nonblank", ""}, {"e", "e"}, {"fast", "1"}, {"11", ""}} {
		s.Switch(f[0], f[1], "", func() { seen = append(seen, f[0]) })
	}
	record := func(value string) error {
		if value == "bad" {
			return errors.New("want good")
		}
		seen = append(seen, "<"+value+">")
		return nil
	}
	s.Value("suffix", "S", "use `SUF`", record)
	s.Alias("to-stdout", "stdout")
	s.BeginExtensions()
	s.Value("stats", "", "report as `FORM`", record).NoOptDefVal = "text"
	s.Switch("stamp", "", "", func() { seen = append(seen, "stamp") })
	s.MarkAdded("stamp")
	return s, &seen
}

func TestParse(t *testing.T) {
	for args, want := range map[string]string{
		"a -ce - -- -c":         "stdout e | a - -c",
		"-S.x -S=y -cS z":       "<.x> <=y> stdout <z> |",
		"--suf a --suffix= b":   "<a> <> | b",
		"--st --to --sta x":     "stdout stdout <text> | x",
		"--stam":                "stamp |",
		"--stats=json":          "<json> |",
		"--number --number-":    "number number-nonblank |",
		"-c11e -1":              "stdout 11 e fast |",
		"--num":                 "option '--num' is ambiguous; possibilities: '--number' '--number-nonblank'",
		"--e":                   "unrecognized option '--e'",
		"--=x":                  "unrecognized option '--=x'",
		"--\x1b[2J":             `unrecognized option '--\033[2J'`,
		"-cx":                   "invalid option -- 'x'",
		"-S":                    "option requires an argument -- 'S'",
		"--suf":                 "option '--suffix' requires an argument",
		"--stdout=false":        "option '--stdout' doesn't allow an argument",
		"--suffix bad --stdout": "invalid argument 'bad' for '--suffix': want good",
	} {
		s, seen := sample()
		operands, err := s.Parse(strings.Fields(args))
		got := strings.Join(append(append(*seen, "|"), operands...), " ")
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", args, got, want)
		}
	}
}

func FuzzErrorsHoldNoControlCodes(f *testing.F) {
	f.Add("-c\x1b --s=\a -é")
	f.Fuzz(func(t *testing.T, args string) {
		s, _ := sample()
		_, err := s.Parse(strings.Split(args, " "))
		if err != nil && strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' }) {
			t.Fatalf("%q", err)
		}
	})
}
