package gzip_test

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing/fstest"

	"github.com/headstart/headstart/gzip"
	"github.com/headstart/headstart/prefetch"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Pack a container layer as tar.gz, and list it.
func Example_layer() {
	var layer bytes.Buffer
	zw := gzip.NewWriter(&layer)
	tw := tar.NewWriter(zw)
	check(tw.AddFS(fstest.MapFS{"etc/hostname": {Data: []byte("box\n")}}))
	check(tw.Close())
	check(zw.Close())

	zr, err := gzip.NewReader(&layer)
	check(err)
	for tr := tar.NewReader(zr); ; {
		entry, err := tr.Next()
		if err == io.EOF {
			break
		}
		check(err)
		fmt.Println(entry.Name, entry.Size)
	}
	// The checksum comes after the end of the tar archive, so read on to verify it.
	_, err = io.Copy(io.Discard, zr)
	check(err)
	// Output:
	// etc/ 0
	// etc/hostname 4
}

// Accept a compressed request of limited size, and compress the response.
func Example_httpHandler() {
	shout := func(w http.ResponseWriter, r *http.Request) {
		var body []byte
		zr, err := gzip.NewReader(r.Body)
		if err == nil {
			check(zr.SetOptions(gzip.ReaderOptions{MaxSize: 1 << 20}))
			body, err = io.ReadAll(zr)
		}
		switch {
		case errors.Is(err, gzip.ErrTooLarge):
			http.Error(w, err.Error(), http.StatusRequestEntityTooLarge)
		case err != nil:
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			w.Header().Set("Content-Encoding", "gzip")
			zw := gzip.NewWriter(w)
			_, _ = zw.Write(bytes.ToUpper(body)) // Close repeats the error
			if err := zw.Close(); err != nil {
				log.Print(err)
			}
		}
	}

	for _, text := range []string{"hello", strings.Repeat("a", 2<<20)} {
		var request bytes.Buffer
		zw := gzip.NewWriter(&request)
		_, err := io.WriteString(zw, text)
		check(errors.Join(err, zw.Close()))
		response := httptest.NewRecorder()
		shout(response, httptest.NewRequestWithContext(context.Background(), http.MethodPost, "/", &request))
		fmt.Println(response.Code, response.Header()["Content-Encoding"])
	}
	// Output:
	// 200 [gzip]
	// 413 []
}

// Compress a file on slow storage. Package prefetch reads ahead while the workers compress.
func Example_prefetch() {
	src, err := prefetch.Open(context.Background(), "doc.go", prefetch.Options{})
	check(err)
	var packed bytes.Buffer
	zw := gzip.NewWriter(&packed)
	zw.Name = "doc.go"
	_, err = zw.ReadFrom(src)
	check(errors.Join(err, src.Close()))
	check(zw.Close()) // not after an error, or a part of the file would look complete

	zr, err := gzip.NewReader(&packed)
	check(err)
	start := make([]byte, 15)
	_, err = io.ReadFull(zr, start)
	check(err)
	fmt.Printf("%s: %s\n", zr.Name, start)
	// Output: doc.go: // Package gzip
}

// Read the members of a file one by one.
func ExampleReader_Multistream() {
	var file bytes.Buffer
	zw := gzip.NewWriter(&file)
	for _, name := range []string{"first", "second"} {
		zw.Reset(&file)
		zw.Name = name
		_, err := fmt.Fprintln(zw, "the", name, "member")
		check(errors.Join(err, zw.Close()))
	}

	var zr gzip.Reader
	for err := zr.Reset(&file); err != io.EOF; err = zr.Reset(&file) {
		check(err)
		zr.Multistream(false)
		fmt.Print(zr.Name, ": ")
		_, err = zr.WriteTo(os.Stdout)
		check(err)
	}
	// Output:
	// first: the first member
	// second: the second member
}
