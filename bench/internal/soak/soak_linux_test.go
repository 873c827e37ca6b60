package soak

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headstart/headstart/bench/internal/report/reporttest"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

type result struct {
	Workload, Error  string
	Files, Bytes     int64
	Seconds          float64
	PerGB            float64 `json:"seconds_per_gb"`
	PerThousand      float64 `json:"seconds_per_1000_files"`
	Ratio            float64 `json:"unit_time_ratio"`
	PcatMemory       int64   `json:"pcat_peak_memory"`
	CompressMemory   int64   `json:"compress_peak_memory"`
	DecompressMemory int64   `json:"decompress_peak_memory"`
}

// standIns puts cat on PATH as pcat, and a shell script as pgzip.
func standIns(t *testing.T, pgzip string) {
	testenv.Tool(t, "gzip")
	dir := t.TempDir()
	for name, script := range map[string]string{"pcat": `exec cat "$@"`, "pgzip": pgzip} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

func run(ctx context.Context, t *testing.T, c Config) ([]result, error) {
	t.Helper()
	c.Dir = t.TempDir()
	r, err := Run(ctx, c, new(trial.Meter))
	if left, _ := os.ReadDir(c.Dir); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
	var document struct{ Rows []result }
	if r != nil {
		reporttest.Decode(t, "soak", r, &document)
	}
	return document.Rows, err
}

func TestRowsGiveTimePerUnitAndEachMemory(t *testing.T) {
	standIns(t, `exec gzip -1 "$@"`)
	rows, err := run(t.Context(), t, Config{Size: 3_000_000, Files: 1020}) // beyond one cycle, and one folder
	if err != nil || len(rows) != 6 {
		t.Fatalf("rows %+v, error %v", rows, err)
	}
	near := func(a, b float64) bool { return a > 0 && math.Abs(a/b-1) < 1e-9 }
	for i, want := range []int64{300_000, 1_000_000, 3_000_000} {
		r := rows[i]
		if r.Bytes != want || !near(r.PerGB, r.Seconds*1e9/float64(want)) || !near(r.Ratio, r.PerGB/rows[0].PerGB) || r.PcatMemory == 0 {
			t.Errorf("stream %+v", r)
		}
	}
	for i, want := range []int64{102, 340, 1020} {
		r := rows[3+i]
		if r.Files != want || !near(r.PerThousand, r.Seconds*1000/float64(want)) || !near(r.Ratio, r.PerThousand/rows[3].PerThousand) {
			t.Errorf("tree %+v", r)
		}
	}
	for _, r := range rows {
		if r.CompressMemory == 0 || r.DecompressMemory == 0 || r.Error != "" {
			t.Errorf("row %+v", r)
		}
	}
}

func TestOurCommandsPass(t *testing.T) {
	if testing.Short() {
		t.Skip("builds pcat and pgzip")
	}
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, "../../../cmd/pcat", "../../../cmd/pgzip").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Setenv("PATH", bin)
	if rows, err := run(t.Context(), t, Config{Size: 6 << 20, Files: 60}); err != nil || len(rows) != 6 {
		t.Errorf("rows %+v, error %v", rows, err)
	}
}

func TestWhatDoesNotComeBackIsAnError(t *testing.T) {
	// These wrap gzip. On a tree, the arguments are -r ROOT or -d -r ROOT.
	afterTree := func(damage string) string {
		return `gzip "$@" || exit; if [ $# = 3 ]; then cd "$3/folder 0" && ` + damage + `; fi`
	}
	onStream := func(filter string) string {
		return `if [ "$*" = -d ]; then gzip -d | ` + filter + `; else exec gzip "$@"; fi`
	}
	for _, c := range []struct{ script, failing, want string }{
		{onStream(`{ dd bs=1 count=700; dd bs=1 count=1 >/dev/null; printf '\377'; cat; }`), "stream", "differs at offset 700"},
		{onStream(`sed '$d'`), "stream", "bytes came back"},
		{onStream(`{ cat; echo; }`), "stream", "more came back"},
		{onStream(`{ cat; echo broken >&2; exit 3; }`), "stream", "pgzip -d: exit status 3: broken"},
		{afterTree(`printf '\377' | dd of="file 1.dat" bs=1 seek=9 conv=notrunc`),
			"tree", "file 1.dat: what came back differs at offset 9"},
		{afterTree(`rm "file 1.dat"`), "tree", "folder 0/file 1.dat is missing"},
		{afterTree(`: >../.partial`), "tree", ".partial should not be there"},
		{`exec gzip -k "$@"`, "tree", "pgzip -r: folder 0/file 0.dat should not be there"},
	} {
		t.Run(c.want, func(t *testing.T) {
			standIns(t, c.script)
			rows, err := run(t.Context(), t, Config{Size: 10_000, Files: 20})
			if !strings.Contains(fmt.Sprint(err), c.want) || len(rows) != 4 { // the other workload runs in full
				t.Errorf("%d rows, error %v", len(rows), err)
			}
			for _, r := range rows {
				if failing := r.Workload == c.failing; failing != strings.Contains(r.Error, c.want) || failing != (r.Seconds == 0) {
					t.Errorf("row %+v", r)
				}
			}
		})
	}
}

func TestAnInterruptionEndsTheToolAndKeepsTheRows(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	started := filepath.Join(t.TempDir(), "started")
	standIns(t, `if [ "$1" = -r ]; then : >`+started+`; sleep 1000; fi; exec gzip "$@"`)
	go func() {
		defer cancel()
		testenv.Eventually(t, "the tree is being compressed", func() bool { _, err := os.Stat(started); return err == nil })
	}()
	if rows, err := run(ctx, t, Config{Size: 1000, Files: 10}); !errors.Is(err, context.Canceled) || len(rows) != 3 {
		t.Errorf("rows %+v, error %v", rows, err)
	}
}
