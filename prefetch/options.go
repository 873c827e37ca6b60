package prefetch

import "fmt"

// Options control reading ahead. The zero value is fully automatic. A field that
// is set is obeyed as it is, and the others are still found by measuring. A
// negative number or an unknown mode is an error.
type Options struct {
	// Mode is the way of reading ahead. In [ModeAuto], to set Limit, SSDistance
	// or Depth is to ask for reading ahead from the start, needed or not.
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
	if min(o.Limit, o.SSDistance, int64(o.Depth), o.AvailableMemory) < 0 {
		return fmt.Errorf("prefetch: negative value in options %+v", o)
	}
	return o.Mode.check()
}
