package prefetch

import "fmt"

// Options control reading ahead. The zero value is fully automatic. A field that
// is set is obeyed as it is, and the others are still found by measuring. A
// negative number or an unknown mode is an error.
type Options struct {
	// Mode is the way of reading ahead. In [ModeAuto], to set Limit, SSDistance,
	// Depth or several Streams is to ask for reading ahead from the start, needed or not.
	Mode Mode

	// Limit is how many bytes the prefetcher may be ahead when it starts a step.
	// In [ModeBuffer] that is memory of this process. In any mode, a limit beyond
	// the available memory has data evicted before its use, and read twice.
	// Zero is automatic: it takes [ModeOff] to read nothing ahead.
	Limit int64

	// SSDistance is the length of a step: how many bytes the prefetcher reads
	// between two looks at its distance. A long step is divided into several
	// reads.
	SSDistance int64

	// Depth is the most reads that the prefetcher has in flight at once. A stream
	// allows only one.
	Depth int

	// Streams is how many descriptors read the file at once, at most 16. With more than
	// one, each step is a stripe, which one descriptor reads strictly in order. That pays
	// where each open file is a stream of limited speed, as on a mounted object store.
	// It needs [ModeAuto] or [ModeBuffer], and a regular [*os.File] or a [Reopener]; any
	// other source is read with one. With 1, the source is never opened again.
	//
	// Closing any descriptor of a file releases the process's fcntl locks on it. So zero
	// opens an *os.File again only if this package is to close it; more than 1 does so anyway.
	Streams int

	// DropBehind takes a file's pages out of the page cache once they are
	// consumed, and the rest at [Reader.Close], except those that were there when
	// it was opened. Where the system will not tell which those are, all are taken
	// out. It does nothing unless the source is an [*os.File], or embeds one.
	DropBehind bool

	// AvailableMemory is how many bytes of memory are free for use. The automatic
	// Limit stays within an eighth of it. Zero asks Linux what the machine and the
	// process's cgroups have left, and assumes a modest amount on other systems.
	AvailableMemory int64
}

func (o Options) check() error {
	if min(o.Limit, o.SSDistance, int64(o.Depth), int64(o.Streams), o.AvailableMemory) < 0 {
		return fmt.Errorf("prefetch: negative value in options %+v", o)
	}
	if o.Streams > maxStreams {
		return fmt.Errorf("prefetch: %d streams are more than %d", o.Streams, maxStreams)
	}
	if o.Streams > 1 && (o.Mode == ModeRead || o.Mode == ModeAdvise) {
		return fmt.Errorf("prefetch: several streams need the mode auto or buffer, not %v", o.Mode)
	}
	return o.Mode.check()
}
