package replace

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"

	fusefs "github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

const victimVariable = "REPLACE_TEST_VICTIM"

func TestMain(m *testing.M) {
	if name := os.Getenv(victimVariable); name != "" {
		awaitSignal(name)
	}
	m.Run()
}

// awaitSignal is a child process that stops with half an output under a
// temporary name, which only a signal handler can remove.
func awaitSignal(name string) {
	r := New(Options{})
	withoutUnnamed(&r.sys)
	stop := r.HandleSignals()
	info, err := os.Stat(name)
	if err == nil {
		_, err = prepare(r, Input{name, info}, true, "half")
	}
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
	stop()
	os.Exit(0)
}

func TestSignalRemovesTemporaryFilesAndIsRaisedAgain(t *testing.T) {
	for _, sig := range fatalSignals {
		t.Run(sig.String(), func(t *testing.T) {
			dir := t.TempDir()
			writeInput(t, filepath.Join(dir, "f.gz"), "older")
			// The test may have inherited ignored signals, from nohup or a shell's "&".
			child := exec.Command("sh", "-c", `ulimit -c 0; exec env --default-signal "$0"`, os.Args[0])
			child.Env = append(os.Environ(), victimVariable+"="+writeInput(t, filepath.Join(dir, "f"), "old").Name)
			_, err := child.StdinPipe()
			must(t, err)
			stdout, err := child.StdoutPipe()
			must(t, err)
			must(t, child.Start())
			if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "<nil>\n" || len(contents(t, dir)) != 3 {
				t.Errorf("child says %q and has made %q", line, contents(t, dir))
			}
			must(t, child.Process.Signal(sig))
			_ = child.Wait()
			if status := child.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != sig {
				t.Errorf("child ended with %v", child.ProcessState)
			}
			wantFiles(t, dir, files{"f": "old", "f.gz": "older"})
		})
	}
}

// A plainNode is part of a file system with no hard links, no rename flags, and
// write errors that surface at close. Its unnamed files can never get a name.
type plainNode struct {
	*fusefs.LoopbackNode
	failClose *atomic.Bool
}

func (n *plainNode) WrapChild(_ context.Context, child fusefs.InodeEmbedder) fusefs.InodeEmbedder {
	return &plainNode{child.(*fusefs.LoopbackNode), n.failClose}
}

func (n *plainNode) Link(context.Context, fusefs.InodeEmbedder, string, *fuse.EntryOut) (*fusefs.Inode, syscall.Errno) {
	return nil, syscall.EPERM
}

func (n *plainNode) Rename(ctx context.Context, from string, dir fusefs.InodeEmbedder, to string, flags uint32) syscall.Errno {
	if flags != 0 {
		return syscall.EINVAL
	}
	return n.LoopbackNode.Rename(ctx, from, dir, to, 0)
}

func (n *plainNode) Flush(context.Context, fusefs.FileHandle) syscall.Errno {
	if n.failClose.Load() {
		return syscall.EDQUOT
	}
	return 0
}

func TestFileSystemWithoutLinks(t *testing.T) {
	testenv.FUSE(t)
	backing, dir := t.TempDir(), t.TempDir()
	loopback, err := fusefs.NewLoopbackRoot(backing)
	must(t, err)
	root := &plainNode{loopback.(*fusefs.LoopbackNode), new(atomic.Bool)}
	server, err := fusefs.Mount(dir, root, &fusefs.Options{MountOptions: fuse.MountOptions{DirectMount: true}})
	if err != nil {
		testenv.Missing(t, "cannot mount: "+err.Error())
	}
	defer func() { must(t, server.Unmount()) }()

	r := New(Options{})
	in := writeInput(t, filepath.Join(dir, "f"), "old")
	root.failClose.Store(true)
	wantError(t, replaceOne(r, in, false, "new"), syscall.EDQUOT)
	wantFiles(t, backing, files{"f": "old"})

	root.failClose.Store(false)
	must(t, replaceOne(r, in, false, "new"))
	wantFiles(t, backing, files{"f.gz": "new"})
	must(t, replaceOne(r, writeInput(t, in.Name, "old"), true, "newer"))
	wantFiles(t, backing, files{"f.gz": "newer"})

	in = writeInput(t, in.Name, "old")
	root.failClose.Store(true) // now on a file with a temporary name
	wantError(t, replaceOne(r, in, true, "newest"), syscall.EDQUOT)
	wantFiles(t, backing, files{"f": "old", "f.gz": "newer"})
}
