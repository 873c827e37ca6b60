package gzfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/prefetch"
)

func init() { testenv.SeedProperties() }

func testEnv(stdout io.Writer, report func(*Result)) Env {
	return Env{Stdout: stdout, Watch: func(func() prefetch.Stats) {}, Begin: func(string) {}, Report: report}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestThreadsFollowGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	if threads := newRun(Options{}, Env{}).Codec.Threads; threads != 5 {
		t.Errorf("%d threads, want 5", threads)
	}
}

// On storage with long round trips, all of the gain comes from overlapping them.
func TestSlowOpensOverlap(t *testing.T) {
	const files, wanted = 60, 8
	dir := t.TempDir()
	var names []string
	for i := range files {
		names = append(names, filepath.Join(dir, fmt.Sprint(i)))
		must(t, os.WriteFile(names[i], []byte{byte(i)}, 0o600))
	}
	// The clock is fake: it moves only when every goroutine waits, so load cannot matter.
	synctest.Test(t, func(t *testing.T) {
		var opening atomic.Int32
		var overlapped atomic.Bool
		var packed bytes.Buffer
		env := testEnv(&packed, func(*Result) {})
		env.Open = func(name string) (fs.File, error) {
			defer opening.Add(-1)
			if opening.Add(1) >= wanted {
				overlapped.Store(true)
			}
			time.Sleep(100 * time.Millisecond)
			return os.Open(name)
		}
		must(t, Run(t.Context(), slices.Values(names), Options{ToStdout: true}, env))
		if !overlapped.Load() {
			t.Errorf("never were %d files being opened at once", wanted)
		}
		plain, err := unpack(packed.Bytes())
		if err != nil || len(plain) != files || !slices.IsSorted(plain) {
			t.Errorf("output is %v, %v", plain, err)
		}
	})
}

// A droppedFile fails where it should end, with an error that wraps io.EOF.
type droppedFile struct{ fs.File }

var errDropped = fmt.Errorf("connection lost: %w", io.EOF)

func (f droppedFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	if err == io.EOF {
		err = errDropped
	}
	return n, err
}

func TestInputThatFailsToBeReadIsKept(t *testing.T) {
	for action, base := range map[Action]string{Compress: "f", Decompress: "f.gz"} {
		dir := t.TempDir()
		name := filepath.Join(dir, base)
		must(t, os.WriteFile(name, pack([]byte("the first member of several")), 0o600))
		var problems []Problem
		env := testEnv(nil, func(r *Result) { problems = r.Problems })
		env.Open = func(name string) (fs.File, error) {
			file, err := os.Open(name)
			return droppedFile{file}, err
		}
		must(t, Run(t.Context(), slices.Values([]string{name}), Options{Action: action, Suffix: ".gz"}, env))
		left, err := os.ReadDir(dir)
		must(t, err)
		if len(left) != 1 || left[0].Name() != base || !slices.Equal(problems, []Problem{{Failure, name, errDropped}}) {
			t.Errorf("%s: %v is left, with %v", base, left, problems)
		}
	}
}

// unpack removes every layer of gzip.
func unpack(data []byte) ([]byte, error) {
	for bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		r, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, err
		}
		if data, err = io.ReadAll(r); err != nil {
			return nil, err
		}
	}
	return data, nil
}

func TestOneRunEqualsARunForEachFile(t *testing.T) {
	root := t.TempDir()
	name := rapid.SampledFrom([]string{"a", "a.gz", "a.gz.gz", "a.z", "b", "b.gz"})
	rapid.Check(t, func(t *rapid.T) {
		present := rapid.SliceOfDistinct(name, rapid.ID).Draw(t, "present")
		operands := rapid.SliceOfN(name, 1, 6).Draw(t, "operands")
		options := Options{
			Action: rapid.SampledFrom([]Action{Compress, Decompress}).Draw(t, "action"),
			Force:  rapid.Bool().Draw(t, "force"), Keep: rapid.Bool().Draw(t, "keep"), Suffix: ".gz",
		}
		options.Replace.NoSync = true
		outcome := func(perRun int) (lines []string) {
			dir := filepath.Join(root, "files")
			check := func(err error) {
				if err != nil {
					t.Fatal(err)
				}
			}
			check(os.RemoveAll(dir))
			check(os.Mkdir(dir, 0o700))
			for _, name := range present {
				check(os.WriteFile(filepath.Join(dir, name), pack(pack([]byte(name))), 0o600))
			}
			env := testEnv(nil, func(r *Result) { lines = append(lines, fmt.Sprint(r.Input, r.Done, r.Removed, r.Problems)) })
			var paths []string
			for _, name := range operands {
				paths = append(paths, filepath.Join(dir, name))
			}
			for chunk := range slices.Chunk(paths, perRun) {
				check(Run(t.Context(), slices.Values(chunk), options, env))
			}
			entries, err := os.ReadDir(dir)
			check(err)
			for _, entry := range entries {
				data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
				check(err)
				plain, err := unpack(data)
				check(err)
				lines = append(lines, entry.Name()+" holds "+string(plain))
			}
			return lines
		}
		if together, apart := outcome(len(operands)), outcome(1); !slices.Equal(together, apart) {
			t.Fatalf("together: %q\napart:    %q", together, apart)
		}
	})
}

func pack(plain []byte) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression) // the level is valid, and a Buffer takes any write
	_, _ = w.Write(plain)
	_ = w.Close()
	return packed.Bytes()
}

// BenchmarkTree replaces a thousand small files by their outputs, and back.
func BenchmarkTree(b *testing.B) {
	const files, size = 1000, 8 << 10
	for _, noSync := range []bool{false, true} {
		b.Run(fmt.Sprint("noSync=", noSync), func(b *testing.B) {
			dir := b.TempDir()
			for i := range files {
				must(b, os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), corpus.Bytes(corpus.Source, uint64(i), size), 0o600))
			}
			options := Options{Recursive: true, Suffix: ".gz"}
			options.Codec.Level, options.Replace.NoSync = 6, noSync
			env := testEnv(nil, func(r *Result) {
				if !r.Removed {
					b.Error(r.Problems)
				}
			})
			b.SetBytes(2 * files * size)
			for b.Loop() {
				for _, options.Action = range []Action{Compress, Decompress} {
					must(b, Run(b.Context(), slices.Values([]string{dir}), options, env))
				}
			}
		})
	}
}
