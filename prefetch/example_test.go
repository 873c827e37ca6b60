package prefetch_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"slices"

	"github.com/headstart/headstart/prefetch"
)

func ExampleOpen() {
	r, err := prefetch.Open(context.Background(), "doc.go", prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()

	lines := bufio.NewScanner(r)
	lines.Scan()
	fmt.Println(lines.Text()[:19])
	// Output: // Package prefetch
}

func ExampleList() {
	names := []prefetch.Path{"doc.go", "missing.go", "list.go"}
	list, err := prefetch.NewList(context.Background(), slices.Values(names), prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = list.Close() }()

	for {
		name, r, err := list.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			fmt.Println(name, "cannot be opened")
			continue
		}
		_, err = r.WriteTo(io.Discard)
		fmt.Println(name, "read; error:", err)
		_ = r.Close()
	}
	// Output:
	// doc.go read; error: <nil>
	// missing.go cannot be opened
	// list.go read; error: <nil>
}
