package gzfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

func TestListingAgreesWithReadDir(t *testing.T) {
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	for i := range 2*entriesPerRead + 1 {
		// Many names are the start of others.
		name := filepath.Join(dir, fmt.Sprint(i, []string{"", ".gz", "-", "é"}[rng.IntN(4)]))
		switch {
		case i%7 == 0:
			must(t, os.Mkdir(name, 0o700))
		case i%7 == 1 && runtime.GOOS != "windows": // where links need a privilege
			must(t, os.Symlink(".", name))
		default:
			must(t, os.WriteFile(name, nil, 0o600))
		}
	}
	entries, err := os.ReadDir(dir)
	must(t, err)
	var got, want []string
	for _, entry := range entries {
		want = append(want, fmt.Sprint(entry.Name(), entry.IsDir(), entry.Type() == os.ModeSymlink))
	}
	l, err := readListing(dir + string(filepath.Separator))
	must(t, err)
	for name, kind := range l.all() {
		got = append(got, fmt.Sprint(name, kind == directoryEntry, kind == linkEntry))
	}
	if !slices.Equal(got, want) {
		t.Errorf("listed %q\nwant   %q", got, want)
	}
}
