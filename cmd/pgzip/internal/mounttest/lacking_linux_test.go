package mounttest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

var text = string(corpus.Bytes(corpus.Log, 1, 20<<10))

// A use is a command line, with the files that it starts from.
type use struct {
	flag, operand string
	before        files
}

var uses = []use{
	{"-6", "f", files{"f": text}},
	{"-k", "f", files{"f": text}},
	{"-f", "f", files{"f": text, "f.gz": "older"}},
	{"-d", "f.gz", files{"f.gz": text}},
}

// try runs a tool in a fresh mount, and returns the files that the server holds afterwards.
func (u use) try(t *testing.T, tool string, rule rule) (status int, printed string, after files) {
	m := mountFaulty(t, "faulty", rule)
	u.before.write(t, m.backing)
	if os.Getuid() == 0 { // so that there is an owner to copy
		must(t, os.Chown(filepath.Join(m.backing, u.operand), 1234, 5678))
	}
	status, printed = run(t, tool, u.flag, m.path(u.operand))
	return status, printed, readFiles(t, m.backing)
}

func TestLackOfAnOperationEndsAsWithGzip(t *testing.T) {
	testenv.Tool(t, "gzip")
	plain := []syscall.Errno{syscall.ENOSYS, syscall.EPERM, syscall.EOPNOTSUPP}
	orEIO := append(slices.Clone(plain), syscall.EIO)
	for ops, errnos := range map[string][]syscall.Errno{
		"create-hidden":                    {syscall.EACCES, syscall.EINVAL, syscall.ENOENT},
		"setattr-times":                    orEIO,
		"setattr-mode":                     orEIO,
		"setattr-owner":                    orEIO,
		"fsync":                            plain,
		"fsyncdir":                         {syscall.ENOSYS, syscall.EINVAL},
		"flush":                            {syscall.ENOSYS},
		"statfs":                           {syscall.ENOSYS},
		"reopen":                           {syscall.EPERM},
		"unlink":                           {syscall.EPERM},
		"link":                             {syscall.EPERM},
		"rename-exclusive":                 orEIO,
		"rename-over":                      {syscall.EPERM, syscall.EEXIST},
		"rename":                           orEIO,
		"rename-exclusive link":            orEIO,
		"rename link":                      append(slices.Clone(orEIO), syscall.EXDEV),
		"rename link setattr fsync statfs": {syscall.ENOSYS},
	} {
		for _, errno := range errnos {
			t.Run(fmt.Sprint(ops, " ", errno), func(t *testing.T) {
				t.Parallel()
				rule := refuse(errno, strings.Fields(ops)...)
				for _, u := range uses {
					wantStatus, wantPrinted, want := u.try(t, "gzip", rule)
					status, printed, got := u.try(t, "pgzip", rule)
					if wantStatus == 1 { // gzip cannot, and pgzip may
						if got[u.operand] != text {
							t.Errorf("%s: the input is gone", u.flag)
						}
					} else if status != wantStatus || (printed == "") != (wantPrinted == "") || !maps.Equal(got, want) {
						t.Errorf("%s: status %d, %q, %.20q\ngzip: status %d, %q, %.20q", u.flag, status, printed, got, wantStatus, wantPrinted, want)
					}
				}
			})
		}
	}
}

func TestWorkIsNotDoneTwiceWithoutRename(t *testing.T) {
	t.Parallel()
	noRename := refuse(syscall.ENOSYS, "rename", "link")
	t.Run("large file", func(t *testing.T) {
		const size = 33 << 20
		m := mountFaulty(t, "faulty", noRename)
		files{"f": ""}.write(t, m.backing)
		must(t, os.Truncate(filepath.Join(m.backing, "f"), size))
		succeed(t, "pgzip", "-1", m.path("f"))
		info, err := os.Stat(filepath.Join(m.backing, "f.gz"))
		must(t, err)
		if int64(m.bytesWritten()) != info.Size()+1 { // the probe writes one byte
			t.Errorf("%d bytes were written for %d", m.bytesWritten(), info.Size())
		}
		wantFiles(t, m.backing, files{"f.gz": strings.Repeat("\x00", size)})
	})
	t.Run("many files", func(t *testing.T) {
		m, before, after := mountFaulty(t, "faulty", noRename), files{}, files{}
		for i := range 100 {
			before[fmt.Sprint(i)], after[fmt.Sprint(i, ".gz")] = fmt.Sprint(i), fmt.Sprint(i)
		}
		before.write(t, m.backing)
		succeed(t, "pgzip", "-r", m.dir)
		if n := m.count("create-hidden"); n > 16 {
			t.Errorf("%d temporary files were tried", n)
		}
		wantFiles(t, m.backing, after)
	})
}

func TestWithoutRenameAndRemoval(t *testing.T) {
	t.Parallel()
	rule := refuse(syscall.EPERM, "rename", "link", "unlink")

	m := mountFaulty(t, "mountpoint-s3", rule)
	files{"f": text}.write(t, m.backing)
	succeed(t, "pgzip", "-k", m.path("f"))
	wantFiles(t, m.backing, files{"f": text, "f.gz": text})

	// An unknown file system shows what it lacks too late. The user is told what stays.
	status, printed, after := use{"-k", "f", files{"f": text}}.try(t, "pgzip", rule)
	for name := range after {
		if replace.IsTemporary(name) && strings.Contains(printed, name+": cannot remove") {
			delete(after, name)
		}
	}
	if status != 0 || !maps.Equal(after, files{"f": text, "f.gz": text}) {
		t.Errorf("status %d, %q, %.20q", status, printed, after)
	}
}

// This counts what a round trip is spent on where rename has no flags, as on rclone.
func TestRequestsForOneFile(t *testing.T) {
	t.Parallel()
	m := mountFaulty(t, "faulty", refuse(syscall.ENOSYS, "rename-exclusive", "link"))
	files{"f": text}.write(t, m.backing)
	succeed(t, "pgzip", m.path("f"))
	for op, want := range map[string]int{
		"create-hidden": 1, "create": 0, "reopen": 0, "statfs": 0, "setattr-owner": 0,
		"fsync": 1, "flush": 1, "rename": 1, "fsyncdir": 1, "unlink": 1,
	} {
		if got := m.count(op); got != want {
			t.Errorf("%d requests to %s, want %d", got, op, want)
		}
	}
}

func TestDropBehindAsksForTheKindOfFileSystemOnlyAtFirst(t *testing.T) {
	t.Parallel()
	m := mountFaulty(t, "faulty", refuse(0))
	files{"f": ""}.write(t, m.backing)
	must(t, os.Truncate(filepath.Join(m.backing, "f"), 24<<20))
	succeed(t, "pgzip", "-0", "--drop-behind", m.path("f"))
	if n := m.count("statfs"); n > 3 {
		t.Errorf("%d requests to statfs", n)
	}
}
