package replace

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A spy records the system's calls, and fails the one numbered failAt.
type spy struct {
	mu     sync.Mutex
	calls  []string
	failAt int
}

func (s *spy) call(name string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, name)
	if len(s.calls) == s.failAt {
		return syscall.EIO
	}
	return nil
}

func watch1[A any](s *spy, name string, call *func(A) error) {
	inner := *call
	*call = func(a A) error {
		if err := s.call(name); err != nil {
			return err
		}
		return inner(a)
	}
}

func watch2[A, B any](s *spy, name string, call *func(A, B) error) {
	inner := *call
	*call = func(a A, b B) error {
		if err := s.call(name); err != nil {
			return err
		}
		return inner(a, b)
	}
}

func watchCreate(s *spy, call *func(string) (*os.File, error)) {
	inner := *call
	*call = func(name string) (*os.File, error) {
		if err := s.call("create"); err != nil {
			return nil, err
		}
		return inner(name)
	}
}

func watch(sys *system, failAt int) *spy {
	s, inner := &spy{failAt: failAt}, *sys
	watchCreate(s, &sys.createUnnamed)
	watchCreate(s, &sys.create)
	sys.write = func(f io.Writer, p []byte) (int, error) {
		if err := s.call("write"); err != nil {
			n, _ := f.Write(p[:len(p)/2])
			return n, err
		}
		return f.Write(p)
	}
	sys.setTimes = func(f *os.File, access, modify time.Time) error {
		return errors.Join(s.call("metadata"), inner.setTimes(f, access, modify))
	}
	sys.close = func(f *os.File) error { return errors.Join(s.call("close"), f.Close()) }
	watch2(s, "metadata", &sys.setMode)
	watch1(s, "sync", &sys.sync)
	watch1(s, "syncDirectory", &sys.syncDirectory)
	watch1(s, "close", &sys.closeCopy)
	watch2(s, "name", &sys.linkUnnamed)
	watch2(s, "link", &sys.link)
	watch2(s, "name", &sys.rename)
	watch2(s, "name", &sys.renameExclusive)
	watch1(s, "remove", &sys.remove)
	return s
}

func TestFailureAtEveryStep(t *testing.T) {
	forEachKind(t, func(t *testing.T, base *Replacer, _ string) {
		for _, overwrite := range []bool{false, true} {
			for step := 1; failStep(t, base.sys, overwrite, step); step++ {
			}
		}
	})
}

// failStep fails one call of a replacement, and reports whether there were that many.
func failStep(t *testing.T, sys system, overwrite bool, step int) bool {
	r, dir := New(Options{}), t.TempDir()
	r.sys = sys
	s := watch(&r.sys, step)
	in := writeInput(t, filepath.Join(dir, "f"), "old")
	before := files{"f": "old"}
	if overwrite {
		before["f.gz"] = "older"
		writeInput(t, in.Name+".gz", "older")
	}
	err := replaceOne(r, in, overwrite, "new")
	if step > len(s.calls) {
		must(t, err)
		return false
	}
	failed, earlier, later := s.calls[step-1], s.calls[:step-1], s.calls[step:]
	t.Run(fmt.Sprintf("overwrite=%v/%d-%s", overwrite, step, failed), func(t *testing.T) {
		switch {
		case step == 1, failed == "metadata", failed == "link": // each has a way round
			must(t, err)
			wantFiles(t, dir, files{"f.gz": "new"})
			return
		case failed == "remove" && slices.Contains(later, "remove"): // only a spare link stays
			must(t, err)
			if got := contents(t, dir); got["f.gz"] != "new" {
				t.Errorf("files are %q", got)
			}
			return
		case failed == "remove", failed == "syncDirectory", failed == "sync" && earlier[len(earlier)-1] == "name":
			wantFiles(t, dir, files{"f": "old", "f.gz": "new"})
		default:
			wantFiles(t, dir, before)
		}
		wantError(t, err, syscall.EIO)
		if _, is := errors.AsType[*RemoveError](err); is != (failed == "remove") {
			t.Errorf("error is a %T", err)
		}
		if strings.Contains(fmt.Sprint(err), temporaryPrefix) {
			t.Errorf("%v shows a temporary name", err)
		}
	})
	return true
}

// The promise about power loss rests on this order.
func TestOrderOfSteps(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the steps are Linux's")
	}
	for _, test := range []struct {
		options  Options
		keep     bool
		restrict func(*system)
		want     string
	}{
		{Options{}, false, func(*system) {}, "create write metadata sync close name sync syncDirectory remove"},
		{Options{}, false, withoutUnnamed, "create write metadata sync close name syncDirectory remove"},
		{Options{}, true, withoutUnnamed, "create write metadata sync close name"},
		{Options{SyncKept: true}, true, withoutUnnamed, "create write metadata sync close name syncDirectory"},
		{Options{NoSync: true}, false, withoutUnnamed, "create write metadata close name remove"},
	} {
		r := New(test.options)
		test.restrict(&r.sys)
		s := watch(&r.sys, 0)
		o, err := prepare(r, writeInput(t, filepath.Join(t.TempDir(), "f"), "old"), false, "new")
		must(t, err)
		o.KeepInput = test.keep
		must(t, r.Commit(o)[0])
		if got := strings.Join(slices.Compact(s.calls), " "); got != test.want {
			t.Errorf("%+v: steps are %s, want %s", test.options, got, test.want)
		}
	}
}

func prepareBatch(t *testing.T, r *Replacer, dir string) (batch []*Output, replaced files) {
	replaced = files{}
	for i := range wholeSyncFiles + 4 {
		o, err := prepare(r, writeInput(t, filepath.Join(dir, fmt.Sprint(i)), "old"), false, "new")
		must(t, err)
		batch, replaced[fmt.Sprint(i, ".gz")] = append(batch, o), "new"
	}
	return batch, replaced
}

func TestBatchSharesItsSyncs(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux syncs one file system")
	}
	r, dir := New(Options{}), t.TempDir()
	batch, want := prepareBatch(t, r, dir)
	s := watch(&r.sys, 0)
	r.sys.syncFileSystem = func(*os.File) error { return s.call("syncFileSystem") }
	must(t, errors.Join(r.Commit(batch...)...))
	wantFiles(t, dir, want)
	if got, want := strings.Join(slices.Compact(s.calls), " "), "syncFileSystem close name syncFileSystem remove"; got != want {
		t.Errorf("steps are %s, want %s", got, want)
	}
}

func TestOneFailureInABatchSparesTheRest(t *testing.T) {
	for _, wholeSync := range []error{nil, syscall.EIO} {
		forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
			batch, want := prepareBatch(t, r, dir)
			bad := batch[3].file
			check := func(f *os.File) error {
				if f == bad {
					return syscall.ENOSPC
				}
				return nil
			}
			r.sys.syncFileSystem = func(*os.File) error { return wholeSync }
			if wholeSync == nil {
				r.sys.awaitWrites = check
			} else {
				r.sys.sync = check
			}
			results := r.Commit(batch...)
			wantError(t, results[3], syscall.ENOSPC)
			must(t, errors.Join(slices.Delete(results, 3, 4)...))
			delete(want, "3.gz")
			want["3"] = "old"
			wantFiles(t, dir, want)
		})
	}
}

func TestMetadataFailureIsReported(t *testing.T) {
	r := New(Options{})
	r.sys.setMode = func(*os.File, fs.FileMode) error { return syscall.EPERM }
	in := writeInput(t, filepath.Join(t.TempDir(), "f"), "old")
	o, err := r.Create(in.Name+".gz", in, false)
	must(t, err)
	defer o.Discard()
	wantError(t, o.Finish(in.Info.ModTime()), syscall.EPERM)
}
