package gzfile

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// A cutOffFile fails where it should end, as the body of an HTTP response does.
type cutOffFile struct{ fs.File }

func (f cutOffFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func TestUnexpectedEOFOfTheSourceIsAReadError(t *testing.T) {
	member := pack([]byte("some text that is long enough to be cut in the middle"))
	for action, base := range map[Action]string{Compress: "f", Decompress: "f.gz", Test: "f.gz"} {
		for _, size := range []int{0, 5, len(member) / 2, len(member) - 1, len(member)} {
			dir := t.TempDir()
			name := filepath.Join(dir, base)
			must(t, os.WriteFile(name, member[:size], 0o600))
			var problems []Problem
			env := testEnv(nil, func(r *Result) { problems = r.Problems })
			env.Open = func(name string) (fs.File, error) {
				file, err := os.Open(name)
				return cutOffFile{file}, err
			}
			must(t, Run(t.Context(), slices.Values([]string{name}), Options{Action: action, Suffix: ".gz"}, env))
			left, err := os.ReadDir(dir)
			must(t, err)
			if len(left) != 1 || left[0].Name() != base || !slices.Equal(problems, []Problem{{Failure, name, io.ErrUnexpectedEOF}}) {
				t.Errorf("action %d, %d bytes: %v is left, with %v", action, size, left, problems)
			}
		}
	}
}
