package apirecord

import (
	"slices"
	"strings"
	"testing"
)

func TestEveryDifferenceIsReported(t *testing.T) {
	recorded := []string{"-n", "-s"}
	if problem := compare("pcat", recorded, []string{"-s", "-n"}); problem != "" {
		t.Errorf("the same features gave %q", problem)
	}
	problem := compare("pcat", recorded, []string{"-n", "-k"})
	if !strings.Contains(problem, "bring them back:\npcat: -s\n") || !strings.HasSuffix(problem, "api.txt:\npcat: -k") {
		t.Errorf("got %q", problem)
	}
}

func TestJSONFollowsTheEncoder(t *testing.T) {
	type embedded struct{ Untagged bool }
	type result struct {
		embedded
		Rows []*struct {
			Share float64 `json:"share,omitempty"`
		} `json:"rows"`
		Bytes   int64  `json:"bytes"`
		Skipped string `json:"-"`
	}
	if got, want := JSON[result](), []string{".Untagged bool", ".rows[].share number", ".bytes integer"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
