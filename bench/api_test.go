package bench

import (
	"testing"

	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/testkit/apirecord"
)

func TestInterfaceIsOnRecord(t *testing.T) {
	apirecord.Check(t, "pbench", apirecord.Flags(program.Describe(new(manual.Inquiry))))
}
