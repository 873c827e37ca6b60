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
	"sync/atomic"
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
			if overwrite && strings.HasSuffix(t.Name(), "no_rename") {
				continue // the older output goes early; TestWithoutRename has that
			}
			for step := 1; failStep(t, base.sys, overwrite, step); step++ {
			}
		}
	})
}

// failStep fails one call of a replacement, and reports whether there were that many.
func failStep(t *testing.T, sys system, overwrite bool, step int) bool {
	r, dir := newLocal(Options{}), t.TempDir()
	r.sys = sys
	r.fileSystemOf(dir + string(filepath.Separator)).probe.Do(func() {}) // TestWithoutRename fails the probe's steps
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
		case failed == "remove" && slices.Contains(later, "remove"): // only a temporary file stays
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
		r := newLocal(test.options)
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
	r, dir := newLocal(Options{}), t.TempDir()
	batch, want := prepareBatch(t, r, dir)
	s := watch(&r.sys, 0)
	r.sys.syncFileSystem = func(*os.File) bool { return s.call("syncFileSystem") == nil }
	must(t, errors.Join(r.Commit(batch...)...))
	wantFiles(t, dir, want)
	if got, want := strings.Join(slices.Compact(s.calls), " "), "syncFileSystem sync close name syncFileSystem sync remove"; got != want {
		t.Errorf("steps are %s, want %s", got, want)
	}
	if syncs := len(slices.DeleteFunc(s.calls, func(call string) bool { return call != "sync" })); syncs != 2 {
		t.Errorf("%d files were synced on their own", syncs)
	}
}

// The kernel reports a failed write to one call, whichever comes first.
func TestErrorReportedOnceKeepsOnlyItsInput(t *testing.T) {
	for name, arrange := range map[string]func(sys *system, report func(*os.File) error){
		"trusted batch": func(sys *system, report func(*os.File) error) {
			sys.syncFileSystem = func(*os.File) bool { return true }
			sys.awaitWrites, sys.sync = report, report
		},
		"untrusted batch": func(sys *system, report func(*os.File) error) {
			sys.syncFileSystem = func(*os.File) bool { return false }
			sys.awaitWrites, sys.sync = func(*os.File) error { return nil }, report
		},
		"no sync_file_range": func(sys *system, report func(*os.File) error) {
			sys.syncFileSystem = func(*os.File) bool { return true }
			sys.awaitWrites, sys.sync = func(*os.File) error { return syscall.ENOSYS }, report
		},
	} {
		for _, bad := range []int{0, 3} { // the first lends its descriptor to the batch
			t.Run(fmt.Sprint(name, bad), func(t *testing.T) {
				r, dir := newLocal(Options{}), t.TempDir()
				batch, want := prepareBatch(t, r, dir)
				var pending atomic.Pointer[os.File]
				pending.Store(batch[bad].file)
				arrange(&r.sys, func(f *os.File) error {
					if pending.CompareAndSwap(f, nil) {
						return syscall.ENOSPC
					}
					return nil
				})
				results := r.Commit(batch...)
				wantError(t, results[bad], syscall.ENOSPC)
				must(t, errors.Join(slices.Delete(results, bad, bad+1)...))
				delete(want, fmt.Sprint(bad, ".gz"))
				want[fmt.Sprint(bad)] = "old"
				wantFiles(t, dir, want)
			})
		}
	}
}

func TestErrorOfEarlyWriteBackKeepsTheInput(t *testing.T) {
	r, dir := newLocal(Options{}), t.TempDir()
	r.sys.startWrites = func(*os.File, int64, int64) error { return syscall.EIO }
	in := writeInput(t, filepath.Join(dir, "f"), "old")
	wantError(t, replaceOne(r, in, false, strings.Repeat("x", writeBackStep)), syscall.EIO)
	wantFiles(t, dir, files{"f": "old"})
}

func TestMetadataFailureIsReported(t *testing.T) {
	forEachKind(t, func(t *testing.T, r *Replacer, dir string) {
		r.sys.setMode = func(*os.File, fs.FileMode) error { return syscall.EPERM }
		o, err := prepare(r, writeInput(t, filepath.Join(dir, "f"), "old"), false, "new")
		must(t, err)
		must(t, r.Commit(o)[0])
		wantError(t, o.MetadataErr, syscall.EPERM)
	})
}

// Whichever step fails, the input stays or the output is whole, and nothing is partial.
func TestWithoutRename(t *testing.T) {
	for name, restrict := range map[string]func(*system){
		"named": withoutRename,
		"unnamed": func(sys *system) {
			withoutRename(sys)
			withoutLinkingUnnamed(sys)
			sys.createUnnamed = createUnnamed
		},
	} {
		for step, more := 1, true; more; step++ {
			r, dir := newLocal(Options{}), t.TempDir()
			restrict(&r.sys)
			s := watch(&r.sys, step)
			in := writeInput(t, filepath.Join(dir, "f"), "old")
			writeInput(t, in.Name+".gz", "older")
			err := replaceOne(r, in, true, "new")
			got := contents(t, dir)
			if more = step <= len(s.calls); !more {
				must(t, err)
				wantFiles(t, dir, files{"f.gz": "new"})
			}
			if output := got["f.gz"]; err == nil && output != "new" || err != nil && got["f"] != "old" ||
				!slices.Contains([]string{"", "older", "new"}, output) {
				t.Errorf("%s, failing step %d of %v: %v, and the files are %q", name, step, s.calls, err, got)
			}
		}
	}
}
