package prefetch_test

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"slices"
	"strings"
	"testing/fstest"
	"time"

	"github.com/headstart/headstart/prefetch"
)

// Open takes the place of os.Open wherever a file is read from start to end.
func ExampleOpen() {
	r, err := prefetch.Open(context.Background(), "testdata/monday.txt", prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()

	lines := bufio.NewScanner(r)
	for lines.Scan() {
		fmt.Println(lines.Text())
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// backup started
	// backup finished
}

// The producer goes on writing while the consumer computes. The stream could as
// well be os.Stdin, or the body of an HTTP response.
func ExampleNewReader() {
	stream, producer := io.Pipe()
	go func() {
		for i := range 1000 {
			fmt.Fprintln(producer, "record", i)
		}
		_ = producer.Close()
	}()

	r, err := prefetch.NewReader(context.Background(), stream, prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()

	hash := sha256.New()
	n, err := io.Copy(hash, r)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bytes, SHA-256 %.4x...\n", n, hash.Sum(nil))
	// Output: 10890 bytes, SHA-256 d160b3b7...
}

// A remoteObject stands for storage where each read takes a round trip, such as
// an HTTP range request.
type remoteObject struct{ content io.ReaderAt }

func (o remoteObject) ReadAt(p []byte, off int64) (int, error) {
	time.Sleep(10 * time.Millisecond)
	return o.content.ReadAt(p, off)
}

// On a slow source, the Reader keeps more and more reads in flight for as long as
// that helps, and gives their bytes in order.
func ExampleNewReaderAt() {
	const size = 8 << 20
	object := remoteObject{strings.NewReader(strings.Repeat("x", size))}

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	r, err := prefetch.NewReaderAt(ctx, object, size, prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()

	n, err := io.Copy(io.Discard, r)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n, "bytes")
	// Output: 8388608 bytes
}

// This joins files as cat does, and passes over those that are missing.
func ExampleNewList() {
	paths := []prefetch.Path{"testdata/monday.txt", "testdata/holiday.txt", "testdata/tuesday.txt"}
	list, err := prefetch.NewList(context.Background(), slices.Values(paths), prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = list.Close() }()

	for {
		path, r, err := list.Next()
		switch {
		case err == io.EOF:
			return
		case errors.Is(err, fs.ErrNotExist):
			fmt.Println(path, "is missing")
			continue
		case err != nil:
			log.Fatal(err)
		}
		_, err = io.Copy(os.Stdout, r)
		if err := errors.Join(err, r.Close()); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// backup started
	// backup finished
	// testdata/holiday.txt is missing
	// disk replaced
}

// A member is the Source for a file of any fs.FS.
type member struct {
	fsys fs.FS
	name string
}

func (m member) Stat() (fs.FileInfo, error) { return fs.Stat(m.fsys, m.name) }
func (m member) Open() (fs.File, error)     { return m.fsys.Open(m.name) }

// Next hands back the caller's own type, with whatever that carries.
func ExampleSource() {
	site := fstest.MapFS{
		"index.html": {Data: []byte("<h1>Hello</h1>")},
		"style.css":  {Data: []byte("h1 { color: teal }")},
	}
	members := []member{{site, "index.html"}, {site, "style.css"}}
	list, err := prefetch.NewList(context.Background(), slices.Values(members), prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = list.Close() }()

	for {
		m, r, err := list.Next()
		if err == io.EOF {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		text, err := io.ReadAll(r)
		if err := errors.Join(err, r.Close()); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %s\n", m.name, text)
	}
	// Output:
	// index.html: <h1>Hello</h1>
	// style.css: h1 { color: teal }
}

// Fixed settings suit a source whose ways are known, such as an object store that
// charges by the request. Stats tells what came of them.
func ExampleOptions() {
	const size = 16 << 20
	object := remoteObject{strings.NewReader(strings.Repeat("x", size))}

	r, err := prefetch.NewReaderAt(context.Background(), object, size, prefetch.Options{
		Mode:       prefetch.ModeBuffer,
		Limit:      4 << 20,
		SSDistance: 1 << 20,
		Depth:      4,
	})
	if err != nil {
		log.Fatal(err)
	}
	_, err = io.Copy(io.Discard, r)
	if err := errors.Join(err, r.Close()); err != nil {
		log.Fatal(err)
	}

	stats := r.Stats()
	fmt.Printf("%d MiB in mode %v, %d reads at once\n", stats.Bytes>>20, stats.Mode, stats.Depth)
	fmt.Println("within Limit + SSDistance:", stats.MaxAhead <= stats.Limit+stats.SSDistance)
	// Output:
	// 16 MiB in mode buffer, 4 reads at once
	// within Limit + SSDistance: true
}
