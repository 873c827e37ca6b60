package manual

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// A build is what the Go toolchain recorded of the source.
type build struct {
	version string // of a tag, or Go's pseudo-version for a commit; ends in +dirty after edits
	commit  string // empty unless built in a checkout
	date    string // of that commit
}

func thisBuild() build {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = new(debug.BuildInfo)
	}
	return describeBuild(info)
}

func describeBuild(info *debug.BuildInfo) build {
	b := build{version: "devel"} // Go knows none under -buildvcs=false, or without git
	if version, ok := strings.CutPrefix(info.Main.Version, "v"); ok {
		b.version = version
	}
	for _, setting := range info.Settings {
		switch setting.Key {
		case "vcs.revision":
			b.commit = setting.Value
		case "vcs.time":
			b.date, _, _ = strings.Cut(setting.Value, "T")
		}
	}
	return b
}

// Version returns the text of --version.
func (p *Page) Version() string {
	text := thisBuild().text(p.Name)
	if p.ShortVersion {
		text, _, _ = strings.Cut(text, "\n")
		text += "\n"
	}
	return text
}

func (b build) text(command string) string {
	text := fmt.Sprintf("%s (headstart) %s\n", command, b.version)
	if b.commit != "" {
		text += fmt.Sprintf("commit %s of %s\n", b.commit, b.date)
	}
	return text + fmt.Sprintf("built with %s for %s/%s\n", runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
