package hints_test

import (
	"fmt"
	"log"
	"os"

	"github.com/headstart/headstart/hints"
)

// Advice may be refused, and the program is right either way.
func Example() {
	f, err := os.Open("hints.go")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	_ = hints.Sequential(f)
	_ = hints.WillNeed(f, 0, 0)

	start := make([]byte, 16)
	if _, err := f.Read(start); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", start)
	// Output: // Package hints
}
