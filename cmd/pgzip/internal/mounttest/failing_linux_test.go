package mounttest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/hanwen/go-fuse/v2/fs"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

// loseWrite accepts the first write, drops it, and tells that once, to the operation given.
func loseWrite(reportTo string, errno syscall.Errno) rule {
	pending := false
	return func(op string) syscall.Errno {
		switch {
		case op == "write-first":
			pending = true
			return pretend
		case op == reportTo && pending:
			pending = false
			return errno
		}
		return 0
	}
}

func TestLostWriteKeepsEverything(t *testing.T) {
	// Of several writes only the first is lost, so the size is right.
	large := string(corpus.Bytes(corpus.Log, 2, 1<<20))
	for _, op := range []string{"setattr-times", "setattr-mode", "fsync", "flush"} {
		for _, errno := range []syscall.Errno{syscall.EIO, syscall.ENOSPC, syscall.EACCES} {
			if errno == syscall.EACCES && strings.HasPrefix(op, "setattr") {
				continue // that is how a server declines metadata
			}
			t.Run(fmt.Sprint(op, " ", errno), func(t *testing.T) {
				t.Parallel()
				u := use{"-0f", "f", files{"f": large, "f.gz": "older"}}
				status, printed, after := u.try(t, "pgzip", loseWrite(op, errno))
				if status != 1 || !maps.Equal(after, u.before) || strings.Count(printed, "\n") != 1 ||
					!strings.Contains(strings.ToLower(printed), "f.gz: "+errno.Error()) {
					t.Errorf("status %d, %q, %.20q", status, printed, after)
				}
			})
		}
	}
}

func TestFailureKeepsTheInput(t *testing.T) {
	both := func(a, b rule) rule { return func(op string) syscall.Errno { return max(a(op), b(op)) } }
	noRename := refuse(syscall.ENOSYS, "rename", "link")
	for name, test := range map[string]struct {
		rule       rule
		outputMade bool
	}{
		"create":                        {rule: refuse(syscall.EROFS, "create")},
		"write":                         {rule: refuse(syscall.ENOSPC, "write")},
		"write is lost without a word":  {rule: refuse(pretend, "write")},
		"rename":                        {rule: refuse(syscall.ENOSPC, "rename")},
		"close, after refused metadata": {rule: both(refuse(syscall.EPERM, "setattr"), refuse(syscall.EDQUOT, "flush"))},
		"reading the temporary file":    {rule: both(noRename, refuse(syscall.EIO, "reopen"))},
		"the copy":                      {rule: both(noRename, failFrom(2, "flush"))},
		"sync of the directory":         {refuse(syscall.EIO, "fsyncdir"), true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := files{"f": text}
			if test.outputMade {
				want["f.gz"] = text
			}
			status, printed, after := use{"-f", "f", files{"f": text}}.try(t, "pgzip", test.rule)
			if status != 1 || strings.Count(printed, "\n") != 1 || !maps.Equal(after, want) {
				t.Errorf("status %d, %q, %.20q", status, printed, after)
			}
		})
	}
}

// failFrom accepts an operation, and fails it from the nth time on.
func failFrom(n int, failing string) rule {
	return func(op string) syscall.Errno {
		if op == failing {
			if n--; n <= 0 {
				return syscall.EIO
			}
		}
		return 0
	}
}

func TestUncertainRenameKeepsTheInput(t *testing.T) {
	t.Parallel()
	for name, after := range map[string]func(m *faultyMount) syscall.Errno{
		"its answer is lost": func(*faultyMount) syscall.Errno { return syscall.EIO },
		"the file is lost": func(m *faultyMount) syscall.Errno {
			return fs.ToErrno(os.Truncate(filepath.Join(m.backing, "f.gz"), 0))
		},
	} {
		m := mountFaulty(t, "faulty", refuse(0))
		m.on("after-rename", func() syscall.Errno { return after(m) })
		files{"f": text, "f.gz": "older"}.write(t, m.backing)
		if status, printed := run(t, "pgzip", "-f", m.path("f")); status != 1 || readFiles(t, m.backing)["f"] != text {
			t.Errorf("%s: status %d, %q", name, status, printed)
		}
	}
}

func TestChangeByAnotherClientIsSeen(t *testing.T) {
	t.Parallel()
	appendLine := func(m *faultyMount) error {
		return os.WriteFile(filepath.Join(m.backing, "f"), []byte(text+"late\n"), 0)
	}
	t.Run("while it is compressed", func(t *testing.T) {
		m := mountFaulty(t, "faulty", refuse(0))
		m.on("fsync", func() syscall.Errno { return fs.ToErrno(appendLine(m)) })
		files{"f": text}.write(t, m.backing)
		if status, printed := run(t, "pgzip", m.path("f")); status != 2 || !strings.Contains(printed, "file changed") {
			t.Errorf("status %d, %q", status, printed)
		}
		wantFiles(t, m.backing, files{"f": text + "late\n", "f.gz": text})
	})
	t.Run("by a new file of the same size", func(t *testing.T) {
		m, other := mountFaulty(t, "faulty", refuse(0)), strings.ToUpper(text)
		m.on("fsync", func() syscall.Errno {
			return fs.ToErrno(os.Rename(filepath.Join(m.backing, "next"), filepath.Join(m.backing, "f")))
		})
		files{"f": text, "next": other}.write(t, m.backing)
		if status, printed := run(t, "pgzip", m.path("f")); status != 2 || !strings.Contains(printed, "file changed") {
			t.Errorf("status %d, %q", status, printed)
		}
		wantFiles(t, m.backing, files{"f": other, "f.gz": text})
	})
	t.Run("before", func(t *testing.T) {
		m := mountFaulty(t, "faulty", refuse(0))
		files{"f": text}.write(t, m.backing)
		_, err := os.Stat(m.path("f"))
		must(t, err)
		must(t, appendLine(m))
		succeed(t, "pgzip", m.path("f"))
		wantFiles(t, m.backing, files{"f.gz": text + "late\n"})
	})
}
