//go:build unix

package filestate

import (
	"errors"
	"io/fs"
	"os"
	"testing"
	"time"
)

func TestDetailsAndIdentityOfLinkedFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	accessed := time.Unix(1e9, 0)
	err := errors.Join(os.WriteFile("a", nil, 0o600), os.WriteFile("other", nil, 0o600),
		os.Link("a", "b"), os.Chtimes("a", accessed, accessed.Add(time.Hour)))
	if err != nil {
		t.Fatal(err)
	}
	stat := func(name string) fs.FileInfo {
		info, err := os.Stat(name)
		if err != nil {
			t.Fatal(err)
		}
		return struct{ fs.FileInfo }{info} // which os.SameFile does not see through
	}
	if d := Of(stat("b")); d.Links != 2 || d.Owner != os.Geteuid() || !d.AccessTime.Equal(accessed) {
		t.Errorf("got %+v", d)
	}
	if !Same(stat("a"), stat("b")) || Same(stat("a"), stat("other")) {
		t.Error("Same does not tell a link from another file")
	}
}
