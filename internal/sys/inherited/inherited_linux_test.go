package inherited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// latePipe returns a pipe that became non-blocking after package os had looked at it.
func latePipe(t *testing.T) (r, w *os.File) {
	var fds [2]int
	check(t, unix.Pipe2(fds[:], unix.O_CLOEXEC))
	r, w = os.NewFile(uintptr(fds[0]), "r"), os.NewFile(uintptr(fds[1]), "w")
	t.Cleanup(func() { _, _ = r.Close(), w.Close() })
	check(t, errors.Join(unix.SetNonblock(fds[0], true), unix.SetNonblock(fds[1], true)))
	if _, err := r.Read(make([]byte, 1)); !errors.Is(err, unix.EAGAIN) {
		t.Fatalf("a plain read gives %v", err)
	}
	return r, w
}

func TestNonBlockingStreamsWait(t *testing.T) {
	r, w := latePipe(t)
	want := bytes.Repeat([]byte("0123456"), 1<<20)
	written := make(chan error, 1)
	go func() {
		time.Sleep(10 * time.Millisecond) // lets the reader find the pipe empty
		_, err := Output{w}.Write(want)
		written <- errors.Join(err, w.Close())
	}()
	var got bytes.Buffer
	_, err := io.Copy(&got, Input{r})
	check(t, err)
	check(t, <-written)
	if !bytes.Equal(got.Bytes(), want) {
		t.Errorf("%d bytes of %d came through, or not in order", got.Len(), len(want))
	}
}

func TestWaitingWriteEndsWithItsReader(t *testing.T) {
	r, w := latePipe(t)
	time.AfterFunc(10*time.Millisecond, func() { _ = r.Close() })
	if _, err := (Output{w}).Write(make([]byte, 4<<20)); !errors.Is(err, unix.EPIPE) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyPassedDescriptorsHaveNames(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("f", nil, 0o600))
	file, err := os.Open("f")
	check(t, err)
	dir, err := os.Open(".")
	check(t, err)
	defer func() { _, _ = file.Close(), dir.Close() }()
	fd := fmt.Sprint(file.Fd())
	check(t, os.MkdirAll("plain/fd", 0o700))
	check(t, errors.Join(
		os.Symlink("/dev/fd/"+fd, "link"), os.Symlink("../link", "plain/chain"), os.Symlink("/dev/fd", "all"),
		os.Symlink("../../f", "plain/fd/"+fd),
	))
	names := []string{
		"/dev/fd/" + fd, "//dev/./fd//" + fd, "/proc/self/fd/" + fd, "/proc/thread-self/fd/" + fd,
		fmt.Sprintf("/proc/%d/fd/%s", os.Getpid(), fd), fmt.Sprintf("/proc/self/task/%d/fd/%s", os.Getpid(), fd),
		"link", "plain/chain", "all/" + fd, fmt.Sprintf("/dev/fd/%d/f", dir.Fd()),
	}
	expect := func(name string, want error) {
		_, statErr := Stat(name)
		f, openErr := Open(name)
		if openErr == nil {
			_ = f.Close()
		}
		if checkErr := Check(name); !errors.Is(statErr, want) || !errors.Is(openErr, want) || !errors.Is(checkErr, want) {
			t.Errorf("%s: Stat: %v, Open: %v, Check: %v; want %v", name, statErr, openErr, checkErr, want)
		}
	}
	for _, name := range names {
		expect(name, fs.ErrNotExist)
	}
	expect("plain/fd/"+fd, nil)
	for _, f := range []*os.File{file, dir} { // now they look as they would after exec
		_, err = unix.FcntlInt(f.Fd(), unix.F_SETFD, 0)
		check(t, err)
	}
	for _, name := range names {
		expect(name, nil)
	}
}
