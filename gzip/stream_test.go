package gzip_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/gzip"
)

// inBubble fails on a deadlock or a goroutine that is left. It first waits for the workers
// of earlier streams to end, since they may not take a task from inside a bubble.
func inBubble(t *testing.T, test func(*testing.T)) {
	for stacks := make([]byte, 1<<20); bytes.Contains(stacks[:runtime.Stack(stacks, true)], []byte("(*workerPool)")); {
		time.Sleep(time.Millisecond)
	}
	synctest.Test(t, test)
}

func TestFlushedMessagesArriveAtOnce(t *testing.T) {
	sources := map[string]func(io.Reader) io.Reader{
		"Reader":       func(r io.Reader) io.Reader { return r },
		"bufio.Reader": func(r io.Reader) io.Reader { return bufio.NewReader(r) },
		"ByteReader":   func(r io.Reader) io.Reader { return byteReader{bufio.NewReader(r)} },
	}
	for sourceName, wrap := range sources {
		for drainName, drain := range drains {
			for _, options := range []gzip.WriterOptions{{}, {BGZF: true}} {
				t.Run(fmt.Sprint(sourceName, drainName, options), func(t *testing.T) {
					inBubble(t, func(t *testing.T) {
						in, out := io.Pipe()
						var got bytes.Buffer
						result := make(chan error)
						go func() {
							r, err := gzip.NewReader(wrap(in))
							if err == nil {
								_, err = drain(&got, r)
							}
							result <- err
						}()
						w, sent := newWriter(t, out, options), 0
						for _, size := range []int{1, 200, 0, 70_000, 2 << 20, 3} {
							_, err := w.Write(long()[sent:][:size])
							must(t, errors.Join(err, w.Flush()))
							synctest.Wait()
							if sent += size; !bytes.Equal(got.Bytes(), long()[:sent]) {
								t.Errorf("%d bytes of %d have arrived", got.Len(), sent)
							}
						}
						must(t, errors.Join(w.Close(), out.Close(), <-result))
					})
				})
			}
		}
	}
}

// A slowFile is a regular file whose reads take time.
type slowFile struct {
	file
	reads *int
}

func (f slowFile) Read(p []byte) (int, error) {
	time.Sleep(time.Millisecond)
	*f.reads++
	return f.file.Read(p)
}

// failAfter returns a slow destination that takes about so many bytes.
func failAfter(room int) io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		time.Sleep(time.Millisecond)
		if room -= len(p); room < 0 {
			return 0, errFault
		}
		return len(p), nil
	})
}

func TestDroppedStreamsTouchNothingAndLeaveNothing(t *testing.T) {
	for name, packed := range longStreams(t) {
		inBubble(t, func(t *testing.T) {
			calls := 0
			w := newWriter(t, writerFunc(func(p []byte) (int, error) { calls++; return len(p), nil }), gzip.WriterOptions{})
			_, err := w.Write(long())
			must(t, err)
			_, err = w.ReadFrom(bytes.NewReader(long()))
			must(t, err)
			_, err = io.CopyN(io.Discard, newReader(t, slowFile{newFile(packed), &calls}), 2<<20)
			must(t, err)
			if _, err := newReader(t, slowFile{newFile(packed), &calls}).WriteTo(failAfter(3 << 20)); !errors.Is(err, errFault) {
				t.Errorf("%s: WriteTo: %v", name, err)
			}
			before := calls
			time.Sleep(time.Hour)
			if calls != before {
				t.Errorf("%s: %d reads or writes came after the last call", name, calls-before)
			}
		})
	}
}

func TestFailingDestinationEndsACopyFromAnIdleSource(t *testing.T) {
	for name, packed := range longStreams(t) {
		inBubble(t, func(t *testing.T) {
			idle, _ := io.Pipe()
			src := io.MultiReader(bytes.NewReader(packed[:len(packed)-100]), idle)
			if _, err := newReader(t, src).WriteTo(failAfter(len(long()) - 100_000)); !errors.Is(err, errFault) {
				t.Errorf("%s: %v", name, err)
			}
		})
	}
}

func TestErrorOfTheDestinationStaysUntilReset(t *testing.T) {
	want := pack(t, long(), gzip.WriterOptions{})
	for name, fill := range fills {
		for _, room := range sized([]int{0, 20, len(want) / 2, len(want) - 1}, []int{len(want) / 2}) {
			inBubble(t, func(t *testing.T) {
				w := newWriter(t, failAfter(room), gzip.WriterOptions{})
				_, _ = fill(w, long()) // the error may come only with Close
				closeErr := w.Close()
				_, writeErr := fill(w, []byte("more"))
				for _, err := range []error{closeErr, writeErr, w.Flush(), w.Close()} {
					if !errors.Is(err, errFault) {
						t.Errorf("%s, with room for %d bytes: %v", name, room, err)
					}
				}
				var out bytes.Buffer
				w.Reset(&out)
				if writeAndClose(t, w, long()); !bytes.Equal(out.Bytes(), want) {
					t.Errorf("%s: the stream after Reset differs", name)
				}
			})
		}
	}
}

func TestErrorOfTheSourceIsReturnedAsItIs(t *testing.T) {
	for name, packed := range longStreams(t) {
		for _, cut := range sized([]int{30, len(packed) * 3 / 4, len(packed) - 3, len(packed)}, []int{len(packed) / 2}) {
			want, _ := unpack(packed[:cut])
			for drainName, drain := range drains {
				var got bytes.Buffer
				src := file{io.MultiReader(bytes.NewReader(packed[:cut]), iotest.ErrReader(errFault))}
				if _, err := drain(&got, newReader(t, src)); !errors.Is(err, errFault) || !bytes.HasPrefix(got.Bytes(), want) {
					t.Errorf("%s, %s, cut at %d: %d bytes of %d, %v", name, drainName, cut, got.Len(), len(want), err)
				}
			}
		}
	}
}

func TestWriterGoesOnAfterAnErrorOfItsSource(t *testing.T) {
	const half = 2 << 20
	var out bytes.Buffer
	w := newWriter(t, &out, gzip.WriterOptions{})
	if n, err := w.ReadFrom(io.MultiReader(bytes.NewReader(long()[:half]), iotest.ErrReader(errFault))); n != half || !errors.Is(err, errFault) {
		t.Fatalf("ReadFrom = %d, %v", n, err)
	}
	if writeAndClose(t, w, long()[half:]); !bytes.Equal(out.Bytes(), longStreams(t)["markers"]) {
		t.Error("the output differs")
	}
}

// net/http ends a handler with a panic, and recovers on the handler's goroutine.
func TestPanicOfTheDestinationComesToTheCaller(t *testing.T) {
	packed := longStreams(t)["plain"]
	for name, copyTo := range map[string]func(dst io.Writer){
		"ReadFrom": func(dst io.Writer) {
			w := gzip.NewWriter(dst)
			_, _ = w.ReadFrom(bytes.NewReader(slices.Repeat(long(), 3)))
			_ = w.Close()
		},
		"WriteTo": func(dst io.Writer) { _, _ = newReader(t, bytes.NewReader(packed)).WriteTo(dst) },
	} {
		inBubble(t, func(*testing.T) {
			defer func() {
				if value := recover(); value != "abort" {
					t.Errorf("%s: recovered %v", name, value)
				}
			}()
			writes := 0
			copyTo(writerFunc(func(p []byte) (int, error) {
				time.Sleep(time.Millisecond)
				if writes++; writes == 14 {
					panic("abort")
				}
				return len(p), nil
			}))
		})
	}
}

func TestCloseDuringReadIsHarmless(t *testing.T) {
	packed := longStreams(t)["markers"]
	inBubble(t, func(t *testing.T) {
		resume := make(chan struct{})
		pause := readerFunc(func([]byte) (int, error) { <-resume; return 0, io.EOF })
		r := newReader(t, io.MultiReader(bytes.NewReader(packed[:5000]), pause, bytes.NewReader(packed[5000:])))
		go func() {
			synctest.Wait()
			_ = r.Close()
			close(resume)
		}()
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, long()) {
			t.Errorf("%d bytes, %v", len(got), err)
		}
	})
}

func TestManyStreamsShareTheCores(t *testing.T) {
	const streams = 24
	plain := long()[:3<<19]
	want := pack(t, plain, gzip.WriterOptions{})
	// Beside the streams' own, there are the workers, and some that are about to end.
	limit := runtime.NumGoroutine() + streams + runtime.GOMAXPROCS(0) + streams/2
	var all sync.WaitGroup
	for range streams {
		all.Go(func() {
			var out bytes.Buffer
			w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
			for part := range slices.Chunk(plain, 100_000) {
				_, _ = w.Write(part) // Close repeats the error
				if n := runtime.NumGoroutine(); n > limit {
					t.Errorf("%d goroutines, want at most %d", n, limit)
				}
			}
			if err := w.Close(); err != nil || !bytes.Equal(out.Bytes(), want) {
				t.Errorf("%d bytes for %d, %v", out.Len(), len(want), err)
			}
		})
	}
	all.Wait()
}
