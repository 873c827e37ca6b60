package testenv

// A Fence is memory between two pages that fault when touched, for catching assembly
// that overruns a buffer. Where the system offers no such pages it is plain memory.
type Fence []byte

// Front returns n bytes that start right after the first page.
func (f Fence) Front(n int) []byte { return f[:n:n] }

// Back returns n bytes that end right before the second page.
func (f Fence) Back(n int) []byte { return f[len(f)-n:] }

// Place copies data to the front or the back.
func (f Fence) Place(data []byte, atBack bool) []byte {
	placed := f.Front(len(data))
	if atBack {
		placed = f.Back(len(data))
	}
	copy(placed, data)
	return placed
}
