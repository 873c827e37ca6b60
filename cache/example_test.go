package cache_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"testing/fstest"

	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/prefetch"
)

func Example() {
	root := makeSite()
	defer os.RemoveAll(root)

	site, err := cache.New(root, cache.Options{Size: 64 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer site.Close()

	page, err := fs.ReadFile(site, "home/index.html")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", page)
	// Output:
	// <h1>Welcome</h1>
}

// A priority directory outlasts a scan of four times the cache's size. Under
// plain LRU it does not.
func Example_scan() {
	root := makeSite()
	defer os.RemoveAll(root)

	for _, policy := range []cache.Policy{cache.PolicyAuto, cache.PolicyLRU} {
		site, err := cache.New(root, cache.Options{
			Size:         1 << 20,
			Policy:       policy,
			PriorityDirs: []string{"home"},
		})
		if err != nil {
			log.Fatal(err)
		}
		for _, name := range []string{"home/index.html", "downloads/big.iso"} {
			if _, err := fs.ReadFile(site, name); err != nil {
				log.Fatal(err)
			}
		}
		fmt.Printf("%s keeps %d bytes\n", policy, site.Stats().Protected.Bytes)
		site.Close()
	}
	// Output:
	// auto keeps 8192 bytes
	// lru keeps 0 bytes
}

// A web server keeps its home page in memory through a download that is much
// larger than the cache.
func Example_fileServer() {
	root := makeSite()
	defer os.RemoveAll(root)

	site, err := cache.New(root, cache.Options{
		Size:         1 << 20,
		PriorityDirs: []string{"home"},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer site.Close()
	server := http.FileServerFS(site)

	for _, url := range []string{"/home/", "/downloads/big.iso", "/home/"} {
		before := site.Stats().SourceBytes
		reply := httptest.NewRecorder()
		server.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, url, nil))
		fetched := site.Stats().SourceBytes - before
		fmt.Printf("%s: %d bytes, %d from disk\n", url, reply.Body.Len(), fetched)
	}
	// Output:
	// /home/: 16 bytes, 16 from disk
	// /downloads/big.iso: 4194304 bytes, 4194304 from disk
	// /home/: 16 bytes, 0 from disk
}

// The cache does not read ahead. On slow storage, put a prefetcher on top of it.
func Example_prefetch() {
	root := makeSite()
	defer os.RemoveAll(root)

	site, err := cache.New(root, cache.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer site.Close()

	f, err := site.Open("downloads/big.iso")
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()

	r, err := prefetch.NewReader(context.Background(), f, prefetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()

	sum := sha256.New()
	n, err := io.Copy(sum, r)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bytes, SHA-256 %.8x...\n", n, sum.Sum(nil))
	// Output:
	// 4194304 bytes, SHA-256 bb9f8df61474d25e...
}

// A directory can be protected for the length of one job. What is cached
// already moves with it.
func ExampleFS_AddPriorityDir() {
	root := makeSite()
	defer os.RemoveAll(root)

	site, err := cache.New(root, cache.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer site.Close()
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
	// Output:
	// [home] 8192
	// [] 0
}

func ExampleFS_Stats() {
	root := makeSite()
	defer os.RemoveAll(root)

	site, err := cache.New(root, cache.Options{PriorityDirs: []string{"home"}})
	if err != nil {
		log.Fatal(err)
	}
	defer site.Close()
	for range 4 {
		if _, err := fs.ReadFile(site, "home/index.html"); err != nil {
			log.Fatal(err)
		}
	}

	stats := site.Stats()
	pool := stats.Protected
	ratio := float64(pool.Hits) / float64(pool.Hits+pool.Misses)
	fmt.Printf("hit ratio %.2f, %d bytes from disk\n", ratio, stats.SourceBytes)
	// Output:
	// hit ratio 0.75, 16 bytes from disk
}

// makeSite returns a temporary directory with a small page and a large download.
func makeSite() string {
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
	return root
}
