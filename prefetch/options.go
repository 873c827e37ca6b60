package prefetch

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Mode is a way of reading ahead. Where a source does not allow the mode asked
// for, the nearest one serves: Read for Advise on a file, and otherwise Buffer.
type Mode int

const (
	// Auto chooses by measuring.
	Auto Mode = iota
	// Off does not read ahead.
	Off
	// Read reads and discards, to fill the cache under the source.
	Read
	// Advise asks the kernel, or an [Adviser], to fill that cache.
	Advise
	// Buffer reads into memory that it then hands to the consumer.
	Buffer
)

var modeNames = []string{Auto: "auto", Off: "off", Read: "read", Advise: "advise", Buffer: "buffer"}

func (m Mode) valid() bool { return m >= 0 && int(m) < len(modeNames) }

// String returns the mode's name in lower case.
func (m Mode) String() string {
	if !m.valid() {
		return fmt.Sprintf("Mode(%d)", int(m))
	}
	return modeNames[m]
}

// MarshalText returns the mode's name.
func (m Mode) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText accepts a mode's name, in any letter case.
func (m *Mode) UnmarshalText(text []byte) error {
	i := slices.Index(modeNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("unknown prefetch mode %q; use one of %s", text, strings.Join(modeNames, ", "))
	}
	*m = Mode(i)
	return nil
}

// Options control reading ahead. The zero value is fully automatic, and a field
// that is set is obeyed as it is.
type Options struct {
	Mode Mode

	// Limit is how many bytes the prefetcher may be ahead when it starts a step.
	// In mode Buffer that is memory of this process. In any mode, a limit beyond
	// the available memory has data evicted before its use and read twice.
	Limit int64

	// SSDistance is the length of a step: how many bytes the prefetcher reads
	// between two looks at its distance.
	SSDistance int64

	// Depth is the number of reads in flight at once. A stream allows only one.
	Depth int

	// DropBehind takes a file's pages out of the page cache once they are
	// consumed, except those that were there when it was opened. Where the system
	// will not tell which those are, all are taken out.
	DropBehind bool

	// Memory is how many bytes of memory are available; the automatic limit stays
	// within an eighth of it. Zero asks the system, and the process's cgroup.
	Memory int64
}

func (o Options) check() error {
	if !o.Mode.valid() {
		return fmt.Errorf("prefetch: unknown mode %d", int(o.Mode))
	}
	if min(o.Limit, o.SSDistance, int64(o.Depth), o.Memory) < 0 {
		return fmt.Errorf("prefetch: negative value in options %+v", o)
	}
	return nil
}

// An Adviser is an [io.ReaderAt] with a cache under it that takes advice.
type Adviser interface {
	// WillNeed starts fetching n bytes from off, without waiting for them. It is
	// called concurrently with ReadAt, and its error is ignored.
	WillNeed(off, n int64) error
}

// Stats describe the reading so far.
type Stats struct {
	Bytes    int64         // delivered to the consumer
	Waited   time.Duration // how long the consumer waited for them, and for files to open
	MaxAhead int64         // the greatest distance that the prefetcher had from the consumer

	// The settings in force. Mode is never Auto; it is Off while plain reads do best.
	Mode       Mode
	Limit      int64
	SSDistance int64
	Depth      int
}
