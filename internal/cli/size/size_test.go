package size

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "4096": 4096, "010": 10, "7b": 7, "64K": 65536, "64kib": 65536, "64KB": 64000, "64 kB": 64000,
		"1.5G": 3 << 29, ".5m": 1 << 19, " 2 MiB ": 2 << 20, "1.1KB": 1100, "0.0001K": 1, "7E": 7 << 60,
		"9223372036854775807": 1<<63 - 1,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseRefusesWithAGoodExample(t *testing.T) {
	for _, text := range []string{
		"", "K", ".", "-1", "+1", "1.5", "1,5G", "1.2.3K", "1e3", "0x10", "1Ki", "1KK", "1X", "1 2", "NaN",
		"8E", "9223372036854775808", "99999999999999999999K", "7.9999999999999999999E",
	} {
		if got, err := Parse(text); err == nil || !strings.Contains(err.Error(), "64K") {
			t.Errorf("Parse(%q) = %d, %v", text, got, err)
		}
	}
}

func TestFormat(t *testing.T) {
	for n, want := range map[int64]string{
		0: "0 B", 1023: "1023 B", 1024: "1 KiB", 1536: "1.5 KiB", 1<<20 - 1: "1 MiB", 1<<63 - 1: "8 EiB",
	} {
		if got := Format(n); got != want {
			t.Errorf("Format(%d) = %q, want %q", n, got, want)
		}
	}
}

func TestValueIsShort(t *testing.T) {
	for v, want := range map[Value]string{0: "0", 1023: "1023", 64 << 10: "64K", 10e9: "10GB", 128_000: "125K"} {
		if got := v.String(); got != want {
			t.Errorf("%d: got %q, want %q", v, got, want)
		}
	}
}

func FuzzValueRoundTrips(f *testing.F) {
	for _, seed := range []string{"0", "1000", "64K", "1.5 GiB", "3MB", "4E"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := Parse(text)
		if err != nil {
			return
		}
		if second, err := Parse(Value(first).String()); err != nil || first != second || first < 0 {
			t.Fatalf("%q is %d, and reads back as %d, %v", text, first, second, err)
		}
	})
}
