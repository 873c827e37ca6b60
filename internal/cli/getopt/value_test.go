package getopt

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

type settings struct {
	color  string
	depth  int
	limit  *int64
	limits []int64
}

func (v *settings) define() *FlagSet {
	v.color, v.limits = "red", []int64{0, 1 << 10, 2 << 10, 4 << 10, 8 << 10, 16 << 10, 1 << 20}
	s := New()
	Var(s, &v.color, "color", "paint it `NAME`", OneOf("red", "green"))
	Var(s, &v.depth, "depth", "go `N` deep", OrAuto(Between(1, 8)))
	Var(s, &v.limit, "limit", "stop at `SIZE`", OrAuto(Optional(SizeFrom(0))))
	List(s, &v.limits, "limits", "try `SIZES`", Or(SizeFrom(512), "off", 0))
	return s
}

func (v *settings) String() string {
	limit := "unset"
	if v.limit != nil {
		limit = fmt.Sprint(*v.limit)
	}
	return fmt.Sprintf("%s %d %s %v", v.color, v.depth, limit, v.limits)
}

func TestTypedValues(t *testing.T) {
	for args, want := range map[string]string{
		"--color=GREEN|--depth= 8|--limit=0|--limits=1K":            "green 8 0 [1024]",
		"--depth=3|--depth=auto|--limit=1|--limit=Auto|--limits=1M": "red 0 unset [1048576]",
		"--limits=1K, off,1024|--limits=2K":                         "red 0 unset [1024 0 2048]",

		"--color=blue":   "invalid argument 'blue' for '--color': want one of red, green",
		"--depth=9":      "invalid argument '9' for '--depth': want auto or a number from 1 to 8",
		"--limits=1K,,2": "invalid argument '1K,,2' for '--limits': want a size such as 4096, 64K or 1.5G",
		"--limits=511":   "invalid argument '511' for '--limits': want off or at least 512 B, such as 64K",
	} {
		var v settings
		_, err := v.define().Parse(strings.Split(args, "|"))
		got := v.String()
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", args, got, want)
		}
	}
}

func TestFlagsDescribeThemselvesAsBeforeParsing(t *testing.T) {
	s := new(settings).define()
	if _, err := s.Parse([]string{"--color=green", "--limits=1G"}); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, flag := range s.All() {
		got = append(got, fmt.Sprintf("%s: %s %v", flag.ValueName(), flag.Description(), flag.Annotations[ChoicesKey]))
	}
	want := []string{
		"NAME: paint it NAME (default red) [red green]",
		"N: go N deep [auto]",
		"SIZE: stop at SIZE [auto]",
		"SIZES: try SIZES (default off,1K,2K,...,1M) [off]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
