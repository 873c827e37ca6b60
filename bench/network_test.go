package bench

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/internal/testkit/netmount/netmounttest"
	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestNetworkTranscripts(t *testing.T) {
	netmounttest.Require(t, netmount.Kinds...)
	transcript.Suite{Glob: "testdata/network/*.txtar"}.Run(t)
}
