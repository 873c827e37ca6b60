package acceptance

import (
	"slices"
	"strings"
	"testing"
)

const module = "github.com/headstart/headstart/"

// The rules of docs/architecture.md: a package, and what it must not link, even by
// way of another.
var forbidden = map[string][]string{
	"hints":    {module},
	"prefetch": {module + "cache"},
	"cache":    {module + "prefetch"},

	// net would link the C library, and slow every start.
	"cmd/pgzip":  {"github.com/hanwen/go-fuse", "gonum.org", module + "bench", "net", "text/template"},
	"cmd/pcat":   {"github.com/hanwen/go-fuse", "gonum.org", module + "bench", "net", "text/template"},
	"cmd/pcache": {"gonum.org", module + "bench"},

	"internal/deflate":   filesAndFlags,
	"internal/inflate":   filesAndFlags,
	"internal/lzw":       filesAndFlags,
	"internal/pipeline":  filesAndFlags,
	"internal/container": filesAndFlags,
	"internal/catfmt":    filesAndFlags,
	"internal/policy":    filesAndFlags,
}

var filesAndFlags = []string{module + "hints", module + "internal/fileinfo", module + "internal/replace", module + "internal/cmdline"}

func TestImportsRunOneWay(t *testing.T) {
	for pkg, prefixes := range forbidden {
		for dependency := range strings.FieldsSeq(output(t, "go", "list", "-f", `{{join .Deps " "}}`, module+pkg)) {
			below := func(prefix string) bool {
				return strings.HasPrefix(dependency+"/", strings.TrimSuffix(prefix, "/")+"/")
			}
			if slices.ContainsFunc(prefixes, below) {
				t.Errorf("%s links %s", pkg, dependency)
			}
		}
	}
}
