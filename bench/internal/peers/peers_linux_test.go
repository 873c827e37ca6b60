package peers

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headstart/headstart/bench/internal/report/reporttest"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/internal/testkit/netmount/netmounttest"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

type result struct {
	Operation, Tool, Condition, From, Error, Against string
	Level, Runs, Requests                            int
	Seconds                                          float64
	Size                                             float64 `json:"output_ratio"`
	SpeedRatio                                       float64 `json:"speed_ratio"`
	Cores                                            int
	ColdTimeRatio                                    float64 `json:"cold_time_ratio"`
	CoresSpeedRatio                                  float64 `json:"cores_speed_ratio"`
}

func small(t *testing.T, ops ...Op) Config {
	return Config{
		Data: []string{"log"}, Size: 200_000, Count: 5, Dir: t.TempDir(), Ops: ops, Levels: []int{1},
		From: []Tool{"gzip"}, Cores: []int{1}, Conditions: []string{Warm}, Sink: ToFile, Runs: 2,
	}
}

func run(ctx context.Context, t *testing.T, c Config) (rows []result, notes string, err error) {
	t.Helper()
	r, err := Run(ctx, c, new(trial.Meter))
	if left, _ := os.ReadDir(c.Dir); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
	if r == nil {
		return nil, "", err
	}
	var document struct{ Rows []result }
	reporttest.Decode(t, "peers", r, &document)
	return document.Rows, strings.Join(r.Notes, "\n"), err
}

// impostor returns a shell script that has the name of a known program.
func impostor(t *testing.T, name, script string) Tool {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return Tool(path)
}

func TestEveryPeerIsDrivenCorrectly(t *testing.T) {
	c := small(t, Compress, Decompress, Cat, Tree)
	c.Data, c.From, c.Against = []string{"log", SmallFiles}, []Tool{"bgzip"}, "gzip"
	for _, p := range programs {
		if !p.ours {
			testenv.Tool(t, p.name)
			c.Tools = append(c.Tools, Tool(p.name))
		}
	}
	rows, _, err := run(t.Context(), t, c)
	if err != nil {
		t.Fatal(err)
	}
	count := map[string]int{}
	for _, row := range rows {
		count[row.Operation]++
		oddSize := row.Level > 0 && (row.Size < 0.05 || row.Size > 0.5)
		if row.Runs != 2 || row.Seconds <= 0 || (row.Tool == row.Against) != (row.SpeedRatio == 1) || oddSize {
			t.Errorf("row %+v", row)
		}
		if row.Operation != "cat" && row.Against != "gzip" {
			t.Errorf("not against the named peer: %+v", row)
		}
	}
	if count["compress"] != 5+4 || count["decompress"] != 5 || count["cat"] != 3+2 || count["tree"] != 2 {
		t.Errorf("rows by operation: %v", count)
	}
}

func TestABadToolIsMarkedAndTheOthersGoOn(t *testing.T) {
	testenv.Tool(t, "gzip")
	for _, sink := range []Sink{ToFile, ToPipe, ToNull} {
		c := small(t, Compress, Decompress, Cat, Tree)
		c.Sink, c.Data = sink, []string{"log", SmallFiles}
		c.Tools = []Tool{
			impostor(t, "pigz", "echo other | gzip"), impostor(t, "pigz", "echo broken >&2; exit 3"),
			impostor(t, "pigz", "exit 0"), impostor(t, "cat", `cat "$@" | tr a b`), "gzip", "cat",
		}
		rows, _, err := run(t.Context(), t, c)
		if err == nil || !strings.Contains(err.Error(), "exit status 3: broken") ||
			!strings.Contains(err.Error(), "wrong output") || len(rows) != 20 {
			t.Errorf("%s: %d rows, error %v", sink, len(rows), err)
		}
		for _, row := range rows {
			if honest := row.Tool == "gzip" || row.Tool == "cat"; honest != (row.Error == "") || honest != (row.Seconds > 0) {
				t.Errorf("%s: row %+v", sink, row)
			}
		}
	}
}

func TestRunsAlternateAcrossConditionsAndCores(t *testing.T) {
	testenv.FUSE(t)
	testenv.Tool(t, "gzip")
	c, log := small(t, Compress), filepath.Join(t.TempDir(), "log")
	// The arguments are -c -1 -p THREADS FILE, and only a model's file lies outside c.Dir.
	script := `case $5 in ` + c.Dir + `/*) echo warm$4;; *) echo net$4;; esac >>` + log + `; exec gzip -c "$5"`
	c.Tools, c.Conditions, c.Cores = []Tool{impostor(t, "pigz", script)}, []string{Warm, "net"}, []int{1, 2}
	_, notes, err := run(t.Context(), t, c)
	if strings.Contains(notes, "cannot mount") {
		testenv.Missing(t, notes)
	}
	got, _ := os.ReadFile(log)
	if want := "warm1 warm2 net1 net2 net2 net1 warm2 warm1"; err != nil || strings.Join(strings.Fields(string(got)), " ") != want {
		t.Errorf("ran %q, error %v; want %q", got, err, want)
	}
}

func TestAToolIsComparedWithItselfWarmAndOnFewerCores(t *testing.T) {
	c := small(t, Compress)
	c.Tools = []Tool{Tool(testenv.Tool(t, "gzip")), Tool(testenv.Tool(t, "pigz"))}
	c.Levels, c.Conditions, c.Cores, c.Runs = []int{1, 2}, []string{Cold, Warm}, []int{2, 1}, 1
	rows, _, err := run(t.Context(), t, c)
	if err != nil || len(rows) != 16 {
		t.Fatalf("%d rows, error %v", len(rows), err)
	}
	seconds := func(row result, condition string, cores int) float64 {
		return rows[slices.IndexFunc(rows, func(r result) bool {
			return r.Tool == row.Tool && r.Level == row.Level && r.Condition == condition && r.Cores == cores
		})].Seconds
	}
	for _, row := range rows {
		var cold, cores float64 // null in the rows that the others are compared with
		if row.Condition == Cold {
			cold = row.Seconds / seconds(row, Warm, row.Cores)
		}
		if row.Cores == 2 {
			cores = seconds(row, row.Condition, 1) / row.Seconds
		}
		if math.Abs(row.ColdTimeRatio-cold) > 1e-9 || math.Abs(row.CoresSpeedRatio-cores) > 1e-9 {
			t.Errorf("row %+v; want %v and %v", row, cold, cores)
		}
	}
}

func TestMissingToolsAreNamed(t *testing.T) {
	c := small(t, Cat)
	c.Tools, c.CatFlags = []Tool{"cat", "/nowhere/pv"}, []string{"-n"}
	rows, notes, err := run(t.Context(), t, c)
	if err != nil || len(rows) != 1 || !strings.Contains(notes, "left out: /nowhere/pv") {
		t.Errorf("rows %v, error %v, notes:\n%s", rows, err, notes)
	}
}

func TestModelDiskDelaysEveryRun(t *testing.T) {
	testenv.FUSE(t)
	c, rate := small(t, Cat), 2e6
	c.Tools, c.Conditions, c.Overrides.Rate, c.Runs = []Tool{"cat"}, []string{"net"}, &rate, 3
	rows, notes, err := run(t.Context(), t, c)
	if err != nil && strings.Contains(err.Error(), "cannot mount") {
		testenv.Missing(t, err.Error())
	}
	if err != nil || len(rows) != 1 || rows[0].Condition != "net model" || strings.Contains(notes, "NOT") {
		t.Fatalf("rows %+v, error %v, notes:\n%s", rows, err, notes)
	}
	if least := float64(c.Size) / rate; rows[0].Seconds < least { // load can only make it slower
		t.Errorf("a run took %v s, so it was not cold", rows[0].Seconds)
	}
}

func TestAnInterruptionEndsTheToolAndKeepsTheRows(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	started := filepath.Join(t.TempDir(), "started")
	c := small(t, Cat)
	c.Tools = []Tool{"cat", impostor(t, "pv", ": >"+started+"; exec sleep 1000")}
	go func() {
		defer cancel()
		testenv.Eventually(t, "the tool has started", func() bool { _, err := os.Stat(started); return err == nil })
	}()
	if rows, _, err := run(ctx, t, c); !errors.Is(err, context.Canceled) || len(rows) != 1 || rows[0].Runs != 1 {
		t.Errorf("rows %+v, error %v", rows, err)
	}
}

func TestArguments(t *testing.T) {
	for _, c := range []struct {
		tool  Tool
		level int
		want  string // empty if the tool stays out
	}{
		{"pgzip --rsyncable", 11, "-c -11 -p 2 --rsyncable file"},
		{"libdeflate-gzip", 11, "-c -12 file"},
		{"gzip", 11, ""},
		{"igzip", 6, ""},
		{"igzip -1", 6, "-c -1 file"},
		{"bgzip", 6, "-c -l6 -@ 2 file"},
		{"cat", 6, ""},
	} {
		args := c.tool.arguments(scenario{op: Compress, level: c.level, cores: 2}, []string{"file"})
		if got := args[min(1, len(args)):]; !slices.Equal(got, strings.Fields(c.want)) {
			t.Errorf("%s at level %d: got %q, want %q", c.tool, c.level, got, c.want)
		}
	}
}

func TestNetworkMountsAreColdInEveryRunAndTakeOutput(t *testing.T) {
	t.Parallel()
	netmounttest.Require(t, netmount.Kinds...)
	testenv.Tool(t, "gzip")
	c := small(t, Cat, Tree)
	c.Data, c.Tools, c.Conditions = []string{SmallFiles}, []Tool{"cat", "gzip"}, []string{"sshfs", "webdav", "capped"}
	c.Overrides.Latency, c.Runs = new(time.Millisecond), 1 // the timed run of cat follows one that is verified
	c.RcloneFlags = []string{"--vfs-cache-mode=minimal"}
	rows, notes, err := run(t.Context(), t, c)
	if err != nil || len(rows) != 3+2 || !strings.Contains(notes, "1ms round trip, 40 MB/s for each connection, --vfs") {
		t.Fatalf("rows %+v, error %v, notes:\n%s", rows, err, notes)
	}
	for _, row := range rows {
		if row.Requests < c.Count {
			t.Errorf("not every file crossed the link: %+v", row)
		}
	}
}
