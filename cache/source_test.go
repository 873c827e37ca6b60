package cache

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestNoPathEscapes(t *testing.T) {
	outer := t.TempDir()
	root := filepath.Join(outer, "root")
	writeFile(t, outer, "root-sibling/secret", []byte("secret"))
	writeFile(t, root, "dir/inside", []byte("inside"))
	symlink(t, "../root-sibling/secret", root, "relative")
	symlink(t, filepath.Join(outer, "root-sibling"), root, "absolute")
	symlink(t, "../missing", root, "dangling")
	symlink(t, "loop", root, "loop")
	symlink(t, filepath.Join(root, "dir"), root, "stays")
	c := newFS(t, root, Options{})

	for _, name := range []string{
		"../root-sibling/secret", "/etc/passwd", "dir/../relative",
		"relative", "absolute", "absolute/secret", "dangling", "loop", "",
	} {
		_, open := c.Open(name)
		_, stat := c.Stat(name)
		_, list := c.ReadDir(name)
		for _, err := range []error{open, stat, list} {
			if e, ok := errors.AsType[*fs.PathError](err); !ok || e.Path != name {
				t.Errorf("%q: got %v", name, err)
			}
		}
	}
	_, open := c.Open("relative")
	_, lstat := c.Lstat("absolute/secret")
	wantErrors(t, fs.ErrPermission, open, lstat, c.AddPriorityDir("absolute"))

	wantContents(t, c, "stays/inside", []byte("inside"))
	if target, err := c.ReadLink("dangling"); filepath.ToSlash(target) != "../missing" {
		t.Errorf("ReadLink: %q, %v", target, err)
	}
}

// A web server turns these errors into 404 and 403.
func TestErrorsThroughLinks(t *testing.T) {
	outer := t.TempDir()
	root := filepath.Join(outer, "root")
	writeFile(t, outer, "beside/secret", nil)
	writeFile(t, root, "dir/inside", nil)
	symlink(t, filepath.Join(root, "dir"), root, "stays")
	symlink(t, filepath.Join(root, "gone"), root, "dangling")
	symlink(t, filepath.Join(outer, "beside"), root, "leaves")
	c := newFS(t, root, Options{})
	for name, want := range map[string]error{
		"stays/missing": fs.ErrNotExist,
		"dangling":      fs.ErrNotExist,
		// What exists outside must make no difference.
		"leaves/secret":       fs.ErrPermission,
		"leaves/missing":      fs.ErrPermission,
		"leaves/secret/below": fs.ErrPermission,
	} {
		_, open := c.Open(name)
		_, stat := c.Stat(name)
		_, list := c.ReadDir(name)
		_, lstat := c.Lstat(name + "/x")
		_, link := c.ReadLink(name + "/x")
		wantErrors(t, want, open, stat, list, lstat, link)
	}
}

func TestRootThatIsMovedStaysTheRoot(t *testing.T) {
	skipOnWindows(t)
	root := filepath.Join(t.TempDir(), "root")
	writeFile(t, root, "a", []byte("a"))
	writeFile(t, root, "b", []byte("b"))
	symlink(t, "b", root, "link")
	c := newFS(t, root, Options{})
	check(t, os.Rename(root, root+".old"))
	wantContents(t, c, "link", []byte("b"))

	// The links of the tree that took its place must not steer ours.
	writeFile(t, root, "b", nil)
	symlink(t, "b", root, "a")
	wantContents(t, c, "a", []byte("a"))
	wantContents(t, c, "link", []byte("b"))
}
