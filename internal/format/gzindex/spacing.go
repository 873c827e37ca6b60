package gzindex

// A spacing says how long spans are. Short spans make a small read quick. Long ones make the
// index small and quick to build. Tests use tiny values.
type spacing struct {
	// plain is the least data in a span that ends at a checkpoint with a window, which takes
	// about as long to make as half a MiB takes to decode. It is above the 4 MiB of our
	// longest independent pieces, so that our own files need no windows.
	plain int64
	// plainIfFree is the same for a span that ends where no window is needed.
	plainIfFree int64
	// packedPerByte is how many compressed bytes a span must have for each byte that it adds
	// to the index. Data that compresses very well therefore gets longer spans.
	packedPerByte int64
	// maxPacked ends a span whatever that costs. Two spans stay below 8 MiB, and a whole
	// window that does not compress is still below 1% of one.
	maxPacked int64

	// A scanner offers a checkpoint after each offerPlain bytes of data, but copies no window
	// for less than offerLeast bytes of input. It always offers one after offerMost.
	offerPlain, offerLeast, offerMost int

	// Segments are cut at the first marker after markerSegment bytes, or the first BGZF member
	// after bgzfSegment bytes; less is not worth a worker. The search gives up at maxSegment,
	// which any piece of ours fits. Other input is cut every serialSegment bytes.
	markerSegment, bgzfSegment, maxSegment, serialSegment int
}

var defaultSpacing = spacing{
	plain:         6 << 20,
	plainIfFree:   1 << 20,
	packedPerByte: 112, // 0.9%
	maxPacked:     3584 << 10,

	offerPlain: 512 << 10, offerLeast: 16 << 10, offerMost: 128 << 10,

	markerSegment: 8 << 10, bgzfSegment: 512 << 10, maxSegment: 4224 << 10, serialSegment: 1 << 20,
}
