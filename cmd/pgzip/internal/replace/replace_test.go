package replace

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// A kind is a file system with more or fewer features, made by taking calls away.
type kind struct {
	name     string
	restrict func(*system)
}

func withoutUnnamed(sys *system) {
	sys.createUnnamed = func(string) (*os.File, error) { return nil, errors.ErrUnsupported }
}

func withoutExclusiveRename(sys *system) {
	withoutUnnamed(sys)
	sys.renameExclusive = func(_, _ string) error { return syscall.EINVAL }
}

func withoutLinks(sys *system) {
	withoutExclusiveRename(sys)
	sys.link = func(_, _ string) error { return syscall.EPERM }
}

func withoutRename(sys *system) {
	withoutLinks(sys)
	sys.rename = func(_, _ string) error { return syscall.ENOSYS }
}

func withoutLinkingUnnamed(sys *system) {
	sys.linkUnnamed = func(*os.File, string) error { return syscall.EPERM }
}

// newLocal returns a Replacer that takes the temporary directory for a local one, wherever it is.
func newLocal(options Options) *Replacer {
	r := New(options)
	r.sys.identify = func(string, uint64) traits { return traits{} }
	return r
}

func forEachKind(t *testing.T, test func(t *testing.T, r *Replacer, dir string)) {
	for _, k := range []kind{
		{"full", func(*system) {}},
		{"no unnamed files", withoutUnnamed},
		{"no exclusive rename", withoutExclusiveRename},
		{"no hard links", withoutLinks},
		{"unnamed files that cannot be linked", withoutLinkingUnnamed},
		{"no rename", withoutRename},
	} {
		t.Run(k.name, func(t *testing.T) {
			r := newLocal(Options{})
			k.restrict(&r.sys)
			test(t, r, t.TempDir())
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeInput(t *testing.T, name, content string) Input {
	t.Helper()
	must(t, os.WriteFile(name, []byte(content), 0o640))
	return inputNamed(t, name)
}

func inputNamed(t *testing.T, name string) Input {
	t.Helper()
	info, err := os.Stat(name)
	must(t, err)
	os.SameFile(info, info) // Windows looks up a file's identity when first asked
	return Input{name, info}
}

// prepare takes an output of the input as far as Finish.
func prepare(r *Replacer, in Input, overwrite bool, content string) (*Output, error) {
	o, err := r.Create(in.Name+".gz", in, overwrite)
	if err != nil {
		return nil, err
	}
	_, _ = o.Write([]byte(content)) // Commit must remember a failure
	o.Finish(in.Info.ModTime())
	return o, nil
}

func replaceOne(r *Replacer, in Input, overwrite bool, content string) error {
	o, err := prepare(r, in, overwrite, content)
	if err != nil {
		return err
	}
	return r.Commit(o)[0]
}

type files = map[string]string

func contents(t *testing.T, dir string) files {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	found := files{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		found[entry.Name()] = string(data)
	}
	return found
}

func wantFiles(t *testing.T, dir string, want files) {
	t.Helper()
	if got := contents(t, dir); !maps.Equal(got, want) {
		t.Errorf("files are %.40q, want %.40q", got, want)
	}
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("error is %v, want %v", got, want)
	}
}

func TestOutputHasNoNameUntilCommitted(t *testing.T) {
	forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
		o, err := prepare(r, writeInput(t, filepath.Join(dir, "f"), "old"), false, "new")
		must(t, err)
		for name := range contents(t, dir) {
			if name != "f" && !IsTemporary(name) {
				t.Errorf("%s exists too early", name)
			}
		}
		must(t, r.Commit(o)[0])
		wantFiles(t, dir, files{"f.gz": "new"})
	})
}

func TestDiscardLeavesNothing(t *testing.T) {
	forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
		o, err := prepare(r, writeInput(t, filepath.Join(dir, "f"), "old"), false, "new")
		must(t, err)
		o.Discard()
		wantFiles(t, dir, files{"f": "old"})
	})
}

func TestMetadataCarriesOver(t *testing.T) {
	forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
		name := writeInput(t, filepath.Join(dir, "f"), "old").Name
		must(t, os.Chmod(name, 0o751))
		must(t, os.Chtimes(name, time.Unix(1e9, 987654321), time.Unix(12e8, 123456789)))
		if os.Getuid() == 0 {
			must(t, os.Chown(name, 1234, 5678))
		}
		in := inputNamed(t, name)
		must(t, replaceOne(r, in, false, "new"))
		describe := func(info fs.FileInfo) string {
			d := filestate.Of(info)
			return fmt.Sprint(info.Mode(), info.ModTime(), d.AccessTime, d.Owner, d.Group)
		}
		if got, want := describe(inputNamed(t, name+".gz").Info), describe(in.Info); got != want {
			t.Errorf("output has %s, want %s", got, want)
		}
	})
}

func TestNameTakenMeanwhileIsNotClobbered(t *testing.T) {
	forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
		in := writeInput(t, filepath.Join(dir, "f"), "old")
		o, err := prepare(r, in, false, "new")
		must(t, err)
		writeInput(t, in.Name+".gz", "rival")
		wantError(t, r.Commit(o)[0], fs.ErrExist)
		wantError(t, replaceOne(r, in, false, "new"), fs.ErrExist)
		wantFiles(t, dir, files{"f": "old", "f.gz": "rival"})
	})
}

func TestOverwriteReplacesOnlyTheLink(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("symbolic links need a privilege")
	}
	for _, link := range []func(from, to string) error{os.Link, os.Symlink} {
		for _, target := range []string{"f", "other"} {
			forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
				name := writeInput(t, filepath.Join(dir, "f"), "old").Name
				writeInput(t, filepath.Join(dir, "other"), "bystander")
				must(t, link(filepath.Join(dir, target), name+".gz"))
				must(t, replaceOne(r, inputNamed(t, name), true, "new"))
				wantFiles(t, dir, files{"f.gz": "new", "other": "bystander"})
			})
		}
	}
}

func TestInputIsNeverItsOwnOutput(t *testing.T) {
	dir := t.TempDir()
	in := writeInput(t, filepath.Join(dir, "f"), "old")
	_, err := New(Options{}).Create(dir+"/./f", in, true)
	wantError(t, err, ErrSameFile)
}

func TestChangedInputStays(t *testing.T) {
	for name, change := range map[string]func(t *testing.T, in Input){
		"grown": func(t *testing.T, in Input) { writeInput(t, in.Name, "old and more") },
		"replaced": func(t *testing.T, in Input) {
			twin := writeInput(t, in.Name+"2", "OLD").Name
			must(t, os.Chtimes(twin, time.Time{}, in.Info.ModTime()))
			must(t, os.Rename(twin, in.Name))
		},
		"rewritten with its time put back": func(t *testing.T, in Input) {
			if runtime.GOOS == "windows" {
				t.Skip("no change time")
			}
			for filestate.Of(writeInput(t, in.Name, "OLD").Info).ChangeTime.Equal(filestate.Of(in.Info).ChangeTime) {
				time.Sleep(time.Millisecond) // until the file system's clock ticks
			}
			must(t, os.Chtimes(in.Name, time.Time{}, in.Info.ModTime()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, dir := New(Options{}), t.TempDir()
			in := writeInput(t, filepath.Join(dir, "f"), "old")
			change(t, in)
			changed := contents(t, dir)["f"]
			wantError(t, replaceOne(r, in, false, "new"), ErrChanged)
			wantFiles(t, dir, files{"f": changed, "f.gz": "new"})
		})
	}
}

func TestKeepInput(t *testing.T) {
	forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
		o, err := prepare(r, writeInput(t, filepath.Join(dir, "f"), "old"), false, "new")
		must(t, err)
		o.KeepInput = true
		must(t, r.Commit(o)[0])
		wantFiles(t, dir, files{"f": "old", "f.gz": "new"})
	})
}
