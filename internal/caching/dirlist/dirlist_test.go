package dirlist

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAgreesWithPackageOS(t *testing.T) {
	root := t.TempDir()
	for i := range 300 { // more than one buffer holds
		name := filepath.Join(root, fmt.Sprint(i, strings.Repeat("x", i%200)))
		create := func() error { return os.WriteFile(name, nil, 0o600) }
		if i%3 == 0 {
			create = func() error { return os.Mkdir(name, 0o700) }
		}
		if err := create(); err != nil {
			t.Fatal(err)
		}
	}
	_ = os.Symlink("nowhere", filepath.Join(root, "link")) // where the system has links
	want, err := os.ReadDir(root)
	if err != nil {
		t.Fatal(err)
	}
	dir, err := os.Open(root)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = dir.Close() })
	got, err := Read(dir)
	if err != nil || len(got) != len(want) {
		t.Fatalf("%d entries of %d, %v", len(got), len(want), err)
	}
	for i, e := range want {
		if got[i].Name != e.Name() || got[i].Type != e.Type() {
			t.Errorf("got %+v, want %v", got[i], e)
		}
	}
}
