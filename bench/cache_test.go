package bench

import (
	"testing"

	"github.com/headstart/headstart/internal/transcript"
)

func TestCacheTranscripts(t *testing.T) { transcript.Suite{Glob: "testdata/cache/*.txtar"}.Run(t) }
