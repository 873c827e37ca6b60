// Package apirecord holds the public interface against api.txt, at the root of
// the module. Each line there is a promise, written "scope: feature". A test
// lists the features that its scope has now, and Check fails on any difference.
package apirecord

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const fileName = "api.txt"

// Recorded returns the features on record for a scope, such as "go" or "pgzip".
func Recorded(t *testing.T, scope string) []string {
	t.Helper()
	record, err := os.ReadFile(filepath.Join(moduleRoot(t), fileName))
	if err != nil {
		t.Fatal(err)
	}
	var features []string
	for line := range strings.Lines(string(record)) {
		if feature, ok := strings.CutPrefix(strings.TrimSpace(line), scope+": "); ok {
			features = append(features, feature)
		}
	}
	return features
}

// Check compares the features of a scope with those on record.
func Check(t *testing.T, scope string, features []string) {
	t.Helper()
	if problem := compare(scope, Recorded(t, scope), features); problem != "" {
		t.Error(problem)
	}
}

func compare(scope string, recorded, features []string) (problem string) {
	report := func(advice string, these, notIn []string) {
		these = slices.DeleteFunc(slices.Sorted(slices.Values(these)), func(f string) bool { return slices.Contains(notIn, f) })
		if len(these) > 0 {
			problem += fmt.Sprintf("\n%s\n%s: %s", advice, scope, strings.Join(these, "\n"+scope+": "))
		}
	}
	report("Programs rely on these, so bring them back:", recorded, features)
	report("If every later release is to support these, add them to "+fileName+":", features, recorded)
	return problem
}

func moduleRoot(t *testing.T) string {
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}
