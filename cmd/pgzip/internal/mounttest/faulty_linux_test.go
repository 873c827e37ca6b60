package mounttest

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

// pretend, as the answer to an operation, reports success and does nothing.
const pretend = ^syscall.Errno(0)

// A rule gives the answer to an operation, or 0 to let it happen.
type rule func(op string) syscall.Errno

// refuse answers each of the operations with errno. "rename" covers "rename-over" and so on.
func refuse(errno syscall.Errno, ops ...string) rule {
	return func(op string) syscall.Errno {
		for _, refused := range ops {
			if op == refused || strings.HasPrefix(op, refused+"-") {
				return errno
			}
		}
		return 0
	}
}

// A faultyMount shows the directory backing at dir, subject to a rule. Like NFS, it
// caches attributes for a minute.
type faultyMount struct {
	fuse.RawFileSystem
	dir, backing string

	mu      sync.Mutex
	rule    rule
	calls   map[string]int
	written int
	outputs map[uint64]bool // the nodes that were created through the mount
}

func mountFaulty(t *testing.T, source string, rule rule) *faultyMount {
	t.Helper()
	testenv.FUSE(t)
	m := &faultyMount{dir: t.TempDir(), backing: t.TempDir(), rule: rule, calls: map[string]int{}, outputs: map[uint64]bool{}}
	root, err := fs.NewLoopbackRoot(m.backing)
	must(t, err)
	minute := time.Minute
	m.RawFileSystem = fs.NewNodeFS(root, &fs.Options{AttrTimeout: &minute, EntryTimeout: &minute})
	server, err := fuse.NewServer(m, m.dir, &fuse.MountOptions{FsName: source, DirectMount: true, DisabledCapabilities: fuse.CAP_PASSTHROUGH})
	if err != nil {
		testenv.Missing(t, "cannot mount: "+err.Error())
	}
	go server.Serve()
	must(t, server.WaitMount())
	t.Cleanup(func() { must(t, server.Unmount()) })
	return m
}

func (m *faultyMount) path(name string) string { return filepath.Join(m.dir, name) }

// on replaces the rule by one that answers a single operation.
func (m *faultyMount) on(wanted string, answer func() syscall.Errno) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.rule = func(op string) syscall.Errno {
		if op != wanted {
			return 0
		}
		return answer()
	}
}

func (m *faultyMount) count(op string) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.calls[op]
}

func (m *faultyMount) bytesWritten() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.written
}

func (m *faultyMount) isOutput(node uint64) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.outputs[node]
}

// do applies the rule to one operation.
func (m *faultyMount) do(op string, happen func() fuse.Status) fuse.Status {
	m.mu.Lock()
	m.calls[op]++
	errno := m.rule(op)
	m.mu.Unlock()
	switch errno {
	case 0:
		return happen()
	case pretend:
		return fuse.OK
	}
	return fuse.Status(errno)
}

func (m *faultyMount) Create(cancel <-chan struct{}, in *fuse.CreateIn, name string, out *fuse.CreateOut) fuse.Status {
	op := "create"
	if strings.HasPrefix(name, ".") {
		op = "create-hidden"
	}
	return m.do(op, func() fuse.Status {
		status := m.RawFileSystem.Create(cancel, in, name, out)
		m.mu.Lock()
		defer m.mu.Unlock()
		m.outputs[out.NodeId] = true
		return status
	})
}

func (m *faultyMount) Open(cancel <-chan struct{}, in *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	op := "open"
	if m.isOutput(in.NodeId) {
		op = "reopen"
	}
	return m.do(op, func() fuse.Status { return m.RawFileSystem.Open(cancel, in, out) })
}

func (m *faultyMount) Writev(cancel <-chan struct{}, in *fuse.WriteIn, data [][]byte) (uint32, fuse.Status) {
	op := "write"
	if in.Offset == 0 {
		op = "write-first"
	}
	return in.Size, m.do(op, func() fuse.Status {
		n, status := m.RawFileSystem.Writev(cancel, in, data)
		m.mu.Lock()
		defer m.mu.Unlock()
		m.written += int(n)
		return status
	})
}

func (m *faultyMount) SetAttr(cancel <-chan struct{}, in *fuse.SetAttrIn, out *fuse.AttrOut) fuse.Status {
	op := "setattr-times"
	if in.Valid&(fuse.FATTR_UID|fuse.FATTR_GID) != 0 {
		op = "setattr-owner"
	} else if in.Valid&fuse.FATTR_MODE != 0 {
		op = "setattr-mode"
	}
	return m.do(op, func() fuse.Status { return m.RawFileSystem.SetAttr(cancel, in, out) })
}

func (m *faultyMount) Flush(cancel <-chan struct{}, in *fuse.FlushIn) fuse.Status {
	if !m.isOutput(in.NodeId) {
		return fuse.OK
	}
	return m.do("flush", func() fuse.Status { return m.RawFileSystem.Flush(cancel, in) })
}

// The backing directory need not outlast a power loss, so the syncs do nothing.

func (m *faultyMount) Fsync(<-chan struct{}, *fuse.FsyncIn) fuse.Status {
	return m.do("fsync", func() fuse.Status { return fuse.OK })
}

func (m *faultyMount) FsyncDir(<-chan struct{}, *fuse.FsyncIn) fuse.Status {
	return m.do("fsyncdir", func() fuse.Status { return fuse.OK })
}

func (m *faultyMount) StatFs(cancel <-chan struct{}, in *fuse.InHeader, out *fuse.StatfsOut) fuse.Status {
	return m.do("statfs", func() fuse.Status { return m.RawFileSystem.StatFs(cancel, in, out) })
}

func (m *faultyMount) Link(cancel <-chan struct{}, in *fuse.LinkIn, name string, out *fuse.EntryOut) fuse.Status {
	return m.do("link", func() fuse.Status { return m.RawFileSystem.Link(cancel, in, name, out) })
}

func (m *faultyMount) Unlink(cancel <-chan struct{}, in *fuse.InHeader, name string) fuse.Status {
	return m.do("unlink", func() fuse.Status { return m.RawFileSystem.Unlink(cancel, in, name) })
}

func (m *faultyMount) Rename(cancel <-chan struct{}, in *fuse.RenameIn, from, to string) fuse.Status {
	op := "rename"
	if in.Flags != 0 {
		op = "rename-exclusive"
	} else if _, err := os.Lstat(filepath.Join(m.backing, to)); err == nil {
		op = "rename-over"
	}
	return m.do(op, func() fuse.Status {
		if status := m.RawFileSystem.Rename(cancel, in, from, to); !status.Ok() {
			return status
		}
		return m.do("after-rename", func() fuse.Status { return fuse.OK })
	})
}
