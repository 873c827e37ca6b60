package bench

import (
	"testing"

	"github.com/headstart/headstart/internal/apirecord"
	"github.com/headstart/headstart/internal/manual"
)

func TestInterfaceIsOnRecord(t *testing.T) {
	apirecord.Check(t, "pbench", apirecord.Flags(program.Describe(new(manual.Inquiry))))
}
