package cache

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

// remoteMount returns a directory, and a mount of it that keeps attributes for an
// hour, as NFS does for a minute. A change to the former is another client's change.
func remoteMount(t *testing.T) (server, client string) {
	testenv.FUSE(t)
	bindfs, fusermount := testenv.Tool(t, "bindfs"), testenv.Tool(t, "fusermount3")
	server, client = t.TempDir(), t.TempDir()
	mount := exec.Command(bindfs, "-o", "attr_timeout=3600,entry_timeout=3600", "--no-allow-other", server, client)
	if complaint, err := mount.CombinedOutput(); err != nil {
		t.Fatalf("bindfs: %v: %s", err, complaint)
	}
	t.Cleanup(func() { check(t, exec.Command(fusermount, "-uz", client).Run()) })
	return server, client
}

func TestAnotherClientsChangeIsSeen(t *testing.T) {
	for name, idleFiles := range map[string]int{"descriptor kept": 0, "opened again": -1} {
		t.Run(name, func(t *testing.T) {
			server, client := remoteMount(t)
			c, err := New(client, Options{MaxIdleFiles: idleFiles})
			check(t, err)
			defer c.Close() //nolint:errcheck // only read from
			for i, text := range []string{"first", "FIRST", "first and more", "cut"} {
				writeFile(t, server, "a", []byte(text))
				check(t, os.WriteFile(filepath.Join(server, strconv.Itoa(i)), nil, 0o600))
				// A read makes the kernel ask for attributes again. The second round
				// is served by the cache, and leaves the kernel trusting its own.
				for range 2 {
					if got, err := fs.ReadFile(c, "a"); err != nil || string(got) != text {
						t.Fatalf("read %q, %v; want %q", got, err, text)
					}
					if entries, err := c.ReadDir("."); err != nil || len(entries) != i+2 {
						t.Fatalf("listed %v, %v; want %d entries", entries, err, i+2)
					}
				}
			}
			if c.Stats().Normal.Hits == 0 {
				t.Error("nothing was served from the cache")
			}
		})
	}
}
