package manual

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestVersionTellsWhatGoRecorded(t *testing.T) {
	checkout := []debug.BuildSetting{{Key: "vcs.revision", Value: "c0ffee"}, {Key: "vcs.time", Value: "2026-01-02T03:04:05Z"}}
	for want, info := range map[string]debug.BuildInfo{
		"pcat (headstart) devel\nbuilt with go":                                    {Main: debug.Module{Version: "(devel)"}},
		"pcat (headstart) 1.2.3\nbuilt with go":                                    {Main: debug.Module{Version: "v1.2.3"}},
		"pcat (headstart) 1.2.3+dirty\ncommit c0ffee of 2026-01-02\nbuilt with go": {Main: debug.Module{Version: "v1.2.3+dirty"}, Settings: checkout},
	} {
		if got := describeBuild(&info).text("pcat"); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want it to start with %q", got, want)
		}
	}
}
