package hints_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/headstart/headstart/hints"
)

// sampleFile returns a temporary file of so many bytes, and a function that removes it.
func sampleFile(size int) (f *os.File, remove func()) {
	f, err := os.CreateTemp("", "hints")
	if err != nil {
		log.Fatal(err)
	}
	if _, err := f.WriteAt(make([]byte, size), 0); err != nil {
		log.Fatal(err)
	}
	return f, func() {
		_ = f.Close()
		_ = os.Remove(f.Name())
	}
}

// This reads a large file without filling the page cache. It asks for the next
// chunk while it works on one, and drops each when it is done. Any of the advice
// may be refused, and the program is right either way.
func Example_readOnce() {
	f, remove := sampleFile(5 << 20)
	defer remove()

	const chunk = 2 << 20 // the unit that DontNeed wants
	_ = hints.Sequential(f)
	var off int64
	for {
		_ = hints.WillNeed(f, off+chunk, chunk)
		n, err := io.CopyN(io.Discard, f, chunk)
		_ = hints.DontNeed(f, off, chunk)
		off += n
		if err == io.EOF {
			break
		} else if err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println("read", off>>20, "MiB")
	// Output: read 5 MiB
}

// This writes a large file without piling up dirty pages. While one chunk is on
// its way to storage, the one before it is waited for and dropped.
func ExampleWriteBack() {
	f, remove := sampleFile(0)
	defer remove()

	check := func(err error) {
		if err != nil && !errors.Is(err, errors.ErrUnsupported) {
			log.Fatal(err) // Sync would not report it again
		}
	}
	const chunk = 2 << 20
	data := make([]byte, chunk)
	var off int64
	for range 4 {
		if _, err := f.Write(data); err != nil {
			log.Fatal(err)
		}
		check(hints.StartWriteBack(f, off, chunk))
		if before := off - chunk; before >= 0 {
			check(hints.WriteBack(f, before, chunk))
			_ = hints.DontNeed(f, before, chunk)
		}
		off += chunk
	}
	if err := f.Sync(); err != nil {
		log.Fatal(err)
	}
	_ = hints.DontNeed(f, 0, 0)
	fmt.Println("wrote", off>>20, "MiB")
	// Output: wrote 8 MiB
}
