package readjob

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/apirecord"
)

// pcache control prints the same object as stands under "cache" here.
func TestStatisticsAreOnRecord(t *testing.T) {
	apirecord.Check(t, "json of --stats", apirecord.JSON[report]())
}
