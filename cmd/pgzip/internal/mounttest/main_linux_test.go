package mounttest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/headstart/headstart/cmd/pgzip/internal/gzfile" // so that a change there expires cached results
)

// TestMain builds pgzip and puts it on the path.
func TestMain(m *testing.M) {
	bin, err := os.MkdirTemp("", "pgzip")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(bin) }()
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", bin, "../..").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	for name, value := range map[string]string{"PATH": bin + ":" + os.Getenv("PATH"), "GZIP": "", "PIGZ": ""} {
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns a command's exit status and all that it printed.
func run(t *testing.T, args ...string) (status int, printed string) {
	t.Helper()
	cmd := exec.Command(args[0], args[1:]...)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState.ExitCode(), string(out)
}

func succeed(t *testing.T, args ...string) {
	t.Helper()
	if status, printed := run(t, args...); status != 0 || printed != "" {
		t.Fatalf("%v: status %d\n%s", args, status, printed)
	}
}

// files maps names to contents. Those of a .gz are the plain ones.
type files map[string]string

func (f files) write(t *testing.T, dir string) {
	t.Helper()
	for name, content := range f {
		data := []byte(content)
		if strings.HasSuffix(name, ".gz") {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			_, err := w.Write(data)
			must(t, err)
			must(t, w.Close())
			data = packed.Bytes()
		}
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o640))
	}
}

func readFiles(t *testing.T, dir string) files {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	found := files{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		if strings.HasSuffix(entry.Name(), ".gz") {
			if data, err = unpack(data); err != nil {
				data = []byte("corrupt: " + err.Error())
			}
		}
		found[entry.Name()] = string(data)
	}
	return found
}

func unpack(packed []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func wantFiles(t *testing.T, dir string, want files) {
	t.Helper()
	if got := readFiles(t, dir); !maps.Equal(got, want) {
		t.Errorf("files are %.40q, want %.40q", got, want)
	}
}
