package acceptance

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/transcript"
)

// What every command owes to the process that starts it.
func TestCommandsAsProcesses(t *testing.T) {
	transcript.Suite{Glob: "testdata/process/*.txtar"}.Run(t)
}
