package acceptance

import (
	"slices"
	"strings"
	"testing"
)

const module = "github.com/headstart/headstart/"

// floors is the layout of docs/architecture.md, from the bottom up. A package
// imports only from its own folder and from lower floors.
var floors = [][]string{
	{"hints"},
	{"internal"},
	{"gzip", "prefetch", "cache"},
	{"bench"},
	{"cmd/internal"},
	{"cmd/pgzip", "cmd/pcat", "cmd/pcache", "cmd/pbench"},
}

// forbidden holds the further rules: a folder, and what no package in it may link, even by
// way of another.
var forbidden = map[string][]string{
	"cmd/pgzip":  slowToStart,
	"cmd/pcat":   slowToStart,
	"cmd/pcache": {"gonum.org", module + "bench"},

	"gzip":                      filesAndFlags,
	"internal/codec":            append([]string{module + "internal/format", module + "internal/parallel"}, filesAndFlags...),
	"internal/parallel":         append([]string{module + "internal/format"}, filesAndFlags...),
	"internal/format":           filesAndFlags,
	"internal/caching/eviction": filesAndFlags,
	"cmd/pcat/internal/catfmt":  filesAndFlags,
}

var (
	slowToStart   = []string{"github.com/hanwen/go-fuse", "gonum.org", module + "bench", "text/template"}
	filesAndFlags = []string{module + "hints", module + "internal/sys/filestate", module + "internal/cli"}
)

func within(folder, pkg string) bool { return strings.HasPrefix(pkg+"/", folder+"/") }

func floorOf(t *testing.T, pkg string) (floor int, folder string) {
	for floor, folders := range floors {
		for _, folder := range folders {
			if within(module+folder, pkg) {
				return floor, folder
			}
		}
	}
	t.Fatalf("%s is on no floor", pkg)
	return 0, ""
}

// links returns each of our packages with all that it links.
func links(t *testing.T) map[string][]string {
	all := map[string][]string{}
	for line := range strings.Lines(output(t, "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"...")) {
		names := strings.Fields(line)
		all[names[0]] = names[1:]
	}
	return all
}

func TestImportsRunDownTheFloors(t *testing.T) {
	for pkg, dependencies := range links(t) {
		floor, folder := floorOf(t, pkg)
		for _, dependency := range dependencies {
			if !strings.HasPrefix(dependency, module) || within(module+folder, dependency) {
				continue
			}
			if other, _ := floorOf(t, dependency); other >= floor {
				t.Errorf("%s links %s, which is not below it", pkg, dependency)
			}
		}
	}
}

func TestNoPackageLinksWhatItMustNot(t *testing.T) {
	all := links(t)
	for folder, banned := range forbidden {
		found := false
		for pkg, dependencies := range all {
			if !within(module+folder, pkg) {
				continue
			}
			found = true
			for _, dependency := range dependencies {
				if slices.ContainsFunc(banned, func(ban string) bool { return within(ban, dependency) }) {
					t.Errorf("%s links %s", pkg, dependency)
				}
			}
		}
		if !found {
			t.Errorf("there is no package in %s", folder)
		}
	}
}
