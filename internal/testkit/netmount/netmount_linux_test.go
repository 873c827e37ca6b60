package netmount

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func require(t *testing.T, kind Kind) {
	if err := kind.Available(); err != nil {
		testenv.Missing(t, err.Error())
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachKindGivesTheBytesAndCountsThem(t *testing.T) {
	const name = "a file & more?"
	source, data := t.TempDir(), corpus.Bytes(corpus.Random, 1, 1<<20+1)
	must(t, os.WriteFile(filepath.Join(source, name), data, 0o600))
	for _, kind := range Kinds {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			require(t, kind)
			opts := kind.Options()
			opts.RcloneFlags = []string{"--vfs-cache-mode=full"} // which Remount must empty too
			m, err := Start(source, opts)
			must(t, err)
			defer m.Close() //nolint:errcheck // in case the test ends early
			for round := range 2 {
				if round > 0 {
					must(t, m.Remount())
				}
				before := m.Counts()
				if got, err := os.ReadFile(filepath.Join(m.Dir, name)); err != nil || !bytes.Equal(got, data) {
					t.Fatalf("read %d other bytes, error %v", len(got), err)
				}
				testenv.Eventually(t, "all bytes are counted", func() bool { return m.Counts().Since(before).Sent >= int64(len(data)) })
				if c := m.Counts().Since(before); c.Reads == 0 || c.Requests <= c.Reads || c.Received == 0 {
					t.Errorf("round %d: %v", round, c)
				}
			}
			if os.Remove(filepath.Join(m.Dir, name)) == nil {
				t.Error("a file was removed through a read-only mount")
			}
			if kind != SSHFS {
				checkTheRootIsHidden(t, m)
			}
			open, err := os.Open(filepath.Join(m.Dir, name))
			must(t, err)
			defer open.Close() //nolint:errcheck // its file system is gone
			client := m.client
			must(t, m.Close())
			if client.cmd.ProcessState == nil || m.server != nil && m.server.cmd.ProcessState == nil {
				t.Error("a program is still running")
			}
			for _, dir := range []string{m.Dir, m.scratch} {
				if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
					t.Errorf("%s is left behind: %v", dir, err)
				}
			}
		})
	}
}

// checkTheRootIsHidden asks as another user would, who can find the port but not the path.
func checkTheRootIsHidden(t *testing.T, m *Mount) {
	parts := strings.Split(m.url, "/")
	response, err := http.Get("http://" + parts[2] + "/")
	must(t, err)
	body, err := io.ReadAll(response.Body)
	must(t, errors.Join(err, response.Body.Close()))
	if response.StatusCode != http.StatusNotFound || bytes.Contains(body, []byte(parts[3])) {
		t.Errorf("the server's root answers %s: %s", response.Status, body)
	}
}

func TestWritesReachTheFolder(t *testing.T) {
	data := corpus.Bytes(corpus.Log, 1, 300_000)
	for _, kind := range []Kind{SSHFS, WebDAV} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			require(t, kind)
			source := t.TempDir()
			m, err := Start(source, Options{Kind: kind, Writable: true})
			must(t, err)
			must(t, errors.Join(os.WriteFile(filepath.Join(m.Dir, "new"), data, 0o600), m.Close()))
			got, err := os.ReadFile(filepath.Join(source, "new"))
			if c := m.Counts(); err != nil || !bytes.Equal(got, data) || c.Received < int64(len(data)) || c.Reads != 0 {
				t.Errorf("%d bytes arrived, error %v; %v", len(got), err, c)
			}
		})
	}
}

func TestAFailedStartSaysWhyAndLeavesNothing(t *testing.T) {
	require(t, WebDAV)
	source, temporary := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	_, err := Start(source, Options{Kind: WebDAV, RcloneFlags: []string{"--no-such-flag"}})
	if left, _ := os.ReadDir(temporary); err == nil || !strings.Contains(err.Error(), "no-such-flag") || len(left) > 0 {
		t.Errorf("error %v; left %v", err, left)
	}
}
