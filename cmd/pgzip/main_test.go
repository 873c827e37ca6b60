package main

import (
	"bytes"
	"os"
	"os/exec"
	"runtime"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pgzip": main, "unpgzip": main, "unpigz": main, "gunzip": main, "zcat": main})
}

// The transcripts in testdata/own describe pgzip alone. The others also run on
// the tools that their directory is named for.
func TestTranscripts(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the transcripts use GNU tools")
	}
	t.Parallel()
	for _, suite := range []struct {
		dir          string
		peers, tools []string
	}{
		{"both", []string{"gzip", "pigz"}, []string{"compress", "tar", "logrotate", "parallel"}},
		{"gzip", []string{"gzip"}, []string{"compress", "zip"}},
		{"pigz", []string{"pigz"}, []string{"python3", "unzip"}},
		{"own", nil, []string{"bgzip", "zip"}},
	} {
		t.Run(suite.dir, func(t *testing.T) {
			t.Parallel()
			for _, tool := range append(suite.tools, "gzip") {
				testenv.Tool(t, tool)
			}
			s := transcript.Suite{Glob: "testdata/" + suite.dir + "/*.txtar"}
			for _, peer := range suite.peers {
				s.Incumbents = append(s.Incumbents, map[string]string{"pgzip": peer, "unpigz": peer})
			}
			s.Run(t)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// command returns a command to run in dir. TestMain has put pgzip on the path.
func command(dir string, args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GZIP=", "PIGZ=", "GORACE=atexit_sleep_ms=0")
	return cmd
}

// filter returns what a command, which must succeed, makes of its input.
func filter(t *testing.T, input []byte, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := command("", args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, &stderr)
	}
	return out
}
