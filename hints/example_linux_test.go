package hints_test

import (
	"fmt"

	"github.com/headstart/headstart/hints"
)

// A file that was just written is still in the page cache.
func ExampleResident() {
	const size = 1 << 20
	f, remove := sampleFile(size)
	defer remove()

	if cached, known := hints.Resident(f, 0, 0); known {
		fmt.Printf("%d%% cached\n", 100*cached/size)
	} else {
		fmt.Println("the system does not tell")
	}
	// Output: 100% cached
}
