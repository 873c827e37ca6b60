package acceptance

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/internal/testkit/netmount/netmounttest"
)

// These tests count requests, which a busy machine changes little. A reader that disturbs
// rclone's stream makes about three for each megabyte.
func TestCommandsOnRealNetworkMounts(t *testing.T) {
	const size, smallFiles, smallSize = 64 << 20, 30, 20_000
	source, data := t.TempDir(), corpus.Bytes(corpus.Random, 1, size)
	files := map[string][]byte{"large": data}
	for i := range smallFiles {
		files[fmt.Sprintf("small%02d", i)] = data[i*smallSize:][:smallSize]
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(source, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const throughPcache = `pcache mount --daemon --cache-size 16M "$1" "$2" && { cat "$2/large"; pcache umount "$2"; }`
	for _, kind := range netmount.Kinds {
		t.Run(string(kind), func(t *testing.T) {
			mount := netmounttest.Start(t, source, kind.Options())
			for _, c := range []struct {
				script    string
				want      []byte
				downloads int64 // at most, on rclone
			}{
				{`pcat "$1/large"`, data, 48},
				{`pcat --streams 4 "$1/large"`, data, 48},
				{`pgzip -1 -c "$1/large" | gzip -d`, data, 48},
				{throughPcache, data, 48},
				{`pcat "$1"/small*`, data[:smallFiles*smallSize], smallFiles + 2},
			} {
				if err := mount.Remount(); err != nil {
					t.Fatal(err)
				}
				before := mount.Counts()
				got := []byte(output(t, "sh", "-c", c.script, "sh", mount.Dir, t.TempDir()))
				used := mount.Counts().Since(before)
				t.Logf("%s: %v", c.script, used)
				if !bytes.Equal(got, c.want) {
					t.Errorf("%s: %d bytes, and not the right ones", c.script, len(got))
				}
				// SFTP has a request for each read, so there only reading twice is a fault.
				if kind == netmount.SSHFS && used.Sent > int64(len(c.want))*3/2 || kind != netmount.SSHFS && used.Reads > c.downloads {
					t.Errorf("%s: %v", c.script, used)
				}
			}
		})
	}
}
