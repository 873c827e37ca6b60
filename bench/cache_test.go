package bench

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestCacheTranscripts(t *testing.T) { transcript.Suite{Glob: "testdata/cache/*.txtar"}.Run(t) }
