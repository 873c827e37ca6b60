package bench

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pbench": func() { os.Exit(Main(os.Args[1:])) }})
}

func TestTranscripts(t *testing.T) { transcript.Suite{Glob: "testdata/*.txtar"}.Run(t) }
