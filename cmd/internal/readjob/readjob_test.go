package readjob

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/prefetch"
)

func start(t *testing.T, args string) (*Job, error) {
	set := getopt.New()
	flags := AddFlags(set)
	operands, err := set.Parse(strings.Fields(args))
	if err != nil {
		return nil, err
	}
	job, err := flags.Start(Config{Operands: operands, ToStdout: true})
	if err == nil {
		t.Cleanup(func() { job.Close(true) }) // prints no statistics
	}
	return job, err
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFlagsReachThePrefetcher(t *testing.T) {
	for args, want := range map[string]prefetch.Options{
		"":                                 {},
		"--limit 1M --limit auto":          {},
		"--limit 0 --prefetch buffer":      {Mode: prefetch.ModeOff},
		"--limit=1.5k --ss_distance 1KB":   {Limit: 1536, SSDistance: 1000},
		"--pref ADVISE --dep 8 --drop":     {Mode: prefetch.ModeAdvise, Depth: 8, DropBehind: true},
		"--str 16 --st":                    {Streams: 16}, // --st is still --stats
		"--ss 4K --depth 3 --depth auto -": {SSDistance: 4096},
	} {
		job, err := start(t, args)
		check(t, err)
		if job.Prefetch() != want || job.Cached() {
			t.Errorf("%q: got %+v, cached %v", args, job.Prefetch(), job.Cached())
		}
	}
}

func TestBadFlagsAreExplained(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"--limit 1x":                   "'--limit': want a size such as",
		"--ss-distance 0":              "'--ss-distance': want auto or at least 1 B",
		"--depth 0":                    "'--depth': want auto or a number",
		"--streams 17":                 "from 1 to 16",
		"--streams 2 --prefetch read":  "--streams 2 needs --prefetch auto or buffer, not read",
		"--prefetch fast":              "advise",
		"--stats json":                 "write --stats=json",
		"--progress never":             "write --progress=never",
		"--stats=xml":                  "text, json",
		"--cache-policy mru":           "hit-ratio-step",
		"--cache-policy lru --smax 1M": "--smax: ",
		"--priority-dir nowhere/...":   "--priority-dir nowhere/...: ",
		"--files-from nowhere":         "nowhere: ",
		"--files-from - -":             "standard input cannot be both",
		"--null":                       "without --files-from",
	} {
		if _, err := start(t, args); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", args, err, want)
		}
	}
}

func TestOperands(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		args, list string
		want       []string
	}{
		{"", "", []string{"-"}},
		{"--files-from list", "", nil},
		{"--files-from list x", "\ufeffa b\r\n\r\n-", []string{"x", "a b", "./-"}},
		{"--files-from list --null", "a\r\n\x00\x00 b", []string{"a\r\n", " b"}},
		{"--files-from list --null", "a\nb\n", []string{"list: holds lines and no NUL; leave out --null"}},
		{"--files-from list", "ok\nab\x00cd\x00", []string{
			"ok", "list: line 2: holds a NUL byte, so this is not text; for NUL-ended names, add --null",
		}},
	} {
		check(t, os.WriteFile("list", []byte(c.list), 0o600))
		job, err := start(t, c.args)
		check(t, err)
		var got []string
		for operand, err := range job.Operands() {
			if err != nil {
				operand = err.Error()
			}
			got = append(got, operand)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%q with %q: got %q", c.args, c.list, got)
		}
	}
}

func TestSourcesShareTheCache(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("hot/sub", 0o700))
	check(t, os.WriteFile("hot/f", []byte("text"), 0o600))
	job, err := start(t, "--priority-dir hot/")
	check(t, err)
	absolute, err := filepath.Abs("hot/f")
	check(t, err)
	for _, name := range []string{"hot/f", "hot/sub/../f", absolute} {
		f, err := job.Source(name).Open()
		check(t, err)
		if data, err := io.ReadAll(f); string(data) != "text" || err != nil {
			t.Errorf("%s: got %q, %v", name, data, err)
		}
		check(t, f.Close())
	}
	if got := fmt.Sprint(job.report(1).Cache.Protected); got != "8 KiB, 2 hits, 1 misses, 0 evictions" {
		t.Errorf("protected pool: %s", got)
	}
}

func TestStatisticsShowThePrefetcher(t *testing.T) {
	job, err := start(t, "")
	check(t, err)
	stats := func() prefetch.Stats {
		return prefetch.Stats{Mode: prefetch.ModeBuffer, Limit: 8 << 20, SSDistance: 1 << 20, Depth: 2, Streams: 4, Direct: true}
	}
	job.input.Store(&stats)
	for form, want := range map[string]string{"text": "depth 2, streams 4, direct reads\n", "json": `"streams":4,"direct":true`} {
		var out strings.Builder
		if job.report(1).write(&out, form); !strings.Contains(out.String(), want) {
			t.Errorf("no %q in %s", want, &out)
		}
	}
}

func TestBottleneck(t *testing.T) {
	got := []string{bottleneck(10, 6, 1), bottleneck(10, 4, 1), bottleneck(10, 1, 9)}
	if !slices.Equal(got, []string{"input", "compute", "output"}) {
		t.Errorf("got %q", got)
	}
}
