package cache_test

import (
	"fmt"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"testing/fstest"

	"github.com/headstart/headstart/cache"
)

// A web server keeps its home page in memory through a download much larger than the cache.
func Example() {
	root, remove := makeSite()
	defer remove()

	site, err := cache.New(root, cache.Options{Size: 1 << 20, PriorityDirs: []string{"home"}})
	if err != nil {
		log.Fatal(err)
	}
	server := http.FileServerFS(site)

	for _, url := range []string{"/home/", "/downloads/big.iso", "/home/"} {
		before := site.Stats().SourceBytes
		reply := httptest.NewRecorder()
		server.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, url, nil))
		fmt.Printf("%s: %d bytes, %d from disk\n", url, reply.Body.Len(), site.Stats().SourceBytes-before)
	}
	if err := site.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// /home/: 16 bytes, 16 from disk
	// /downloads/big.iso: 4194304 bytes, 4194304 from disk
	// /home/: 16 bytes, 0 from disk
}

// A directory can be protected for the length of one job. What is cached already moves with it.
func ExampleFS_AddPriorityDir() {
	root, remove := makeSite()
	defer remove()

	site, err := cache.New(root, cache.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := fs.ReadFile(site, "home/index.html"); err != nil {
		log.Fatal(err)
	}
	if err := site.AddPriorityDir("./home/"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(site.PriorityDirs(), site.Stats().Protected.Bytes)
	if err := site.RemovePriorityDir("home"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(site.PriorityDirs(), site.Stats().Protected.Bytes)
	if err := site.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [home] 8192
	// [] 0
}

func makeSite() (root string, remove func()) {
	root, err := os.MkdirTemp("", "site")
	if err == nil {
		err = os.CopyFS(root, fstest.MapFS{
			"home/index.html":   {Data: []byte("<h1>Welcome</h1>")},
			"downloads/big.iso": {Data: make([]byte, 4<<20)},
		})
	}
	if err != nil {
		log.Fatal(err)
	}
	return root, func() { _ = os.RemoveAll(root) }
}
