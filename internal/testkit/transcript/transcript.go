// Package transcript runs testscript transcripts on our commands and on the
// tools that they replace. A test's TestMain registers the commands with
// testscript.Main. Besides testscript's own commands, a transcript may use
//
//	status N PROGRAM ARG...   run a program, which must exit with status N
//	sh N 'SCRIPT'             the same for a bash script, with pipefail set
//
// and the condition [ours], which is false while the incumbent runs. Death by a
// signal is status 128 plus its number.
package transcript

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

// Suite is a set of transcripts.
type Suite struct {
	// Glob matches the transcripts' files.
	Glob string
	// Each of Incumbents maps the names of our commands to installed programs, and
	// has each transcript run again with those under our names. That run and ours
	// must agree on the status and standard output of each status and sh line,
	// and on the files left behind. Gzip and zlib data counts by what it holds.
	Incumbents []map[string]string
	// SameMessages makes standard error part of the comparison.
	SameMessages bool

	// Setup, Cmds and Condition extend the script language as in testscript.Params.
	Setup     func(*testscript.Env) error
	Cmds      map[string]func(ts *testscript.TestScript, neg bool, args []string)
	Condition func(cond string) (bool, error)
}

// Run runs each transcript as a parallel subtest.
func (s Suite) Run(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("transcripts need a Unix shell")
	}
	testenv.Tool(t, "bash")
	files, err := filepath.Glob(s.Glob)
	if err != nil || len(files) == 0 {
		t.Fatalf("no transcripts match %s: %v", s.Glob, err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)), func(t *testing.T) {
			t.Parallel()
			var ours record
			t.Run("ours", func(t *testing.T) { s.play(t, file, "", &ours) })
			for _, incumbent := range s.Incumbents {
				var theirs record
				name := slices.Min(slices.Collect(maps.Values(incumbent)))
				t.Run(name, func(t *testing.T) { s.play(t, file, disguise(t, incumbent), &theirs) })
				if !t.Failed() && ours.complete && theirs.complete {
					if difference := ours.diff(&theirs); difference != "" {
						t.Errorf("our run differs from %s's:\n%s", name, difference)
					}
				}
			}
		})
	}
}

// disguise returns a directory in which the incumbents bear our names.
func disguise(t *testing.T, incumbent map[string]string) string {
	dir := t.TempDir()
	for name, program := range incumbent {
		if err := os.Symlink(testenv.Tool(t, program), filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// play runs one transcript, on the incumbents if their directory is given.
func (s Suite) play(t *testing.T, file, incumbents string, rec *record) {
	status := func(ts *testscript.TestScript, neg bool, args []string) {
		expectStatus(ts, neg, args)
		rec.add("$ "+strings.Join(args, " "), []byte(ts.ReadFile("stdout")))
		if s.SameMessages {
			messages := ts.ReadFile("stderr")
			if incumbents != "" {
				messages = strings.ReplaceAll(messages, incumbents+"/", "")
			}
			rec.add("stderr", []byte(messages))
		}
	}
	cmds := map[string]func(*testscript.TestScript, bool, []string){
		"status": status,
		"sh": func(ts *testscript.TestScript, neg bool, args []string) {
			if len(args) != 2 {
				ts.Fatalf("usage: sh N 'SCRIPT'")
			}
			status(ts, neg, []string{args[0], "bash", "-o", "pipefail", "-c", args[1]})
		},
	}
	maps.Copy(cmds, s.Cmds)
	testscript.Run(t, testscript.Params{
		Files: []string{file},
		Cmds:  cmds,
		Condition: func(cond string) (bool, error) {
			if cond == "ours" {
				return incumbents == "", nil
			}
			if s.Condition == nil {
				return false, fmt.Errorf("unknown condition %q", cond)
			}
			return s.Condition(cond)
		},
		Setup: func(env *testscript.Env) error {
			env.Setenv("LC_ALL", "C")
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			if incumbents != "" {
				env.Setenv("PATH", incumbents+string(os.PathListSeparator)+env.Getenv("PATH"))
			}
			if s.Incumbents != nil {
				env.Defer(func() { rec.finish(env.WorkDir, !env.T().(testing.TB).Skipped()) })
			}
			if s.Setup == nil {
				return nil
			}
			return s.Setup(env)
		},
	})
}

func expectStatus(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARG...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
		if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
			got = 128 + int(status.Signal())
		}
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}
