package prefetch

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Mode is a way of reading ahead. Where a source does not allow the mode asked
// for, the nearest one serves: ModeRead for ModeAdvise on a file, and otherwise ModeBuffer.
type Mode int

const (
	// ModeAuto chooses by measuring.
	ModeAuto Mode = iota
	// ModeOff does not read ahead.
	ModeOff
	// ModeRead reads and discards, to fill the cache under the source.
	ModeRead
	// ModeAdvise asks the kernel, or an [Adviser], to fill that cache.
	ModeAdvise
	// ModeBuffer reads into memory that it then hands to the consumer.
	ModeBuffer
)

var modeNames = []string{ModeAuto: "auto", ModeOff: "off", ModeRead: "read", ModeAdvise: "advise", ModeBuffer: "buffer"}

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
	// In ModeBuffer that is memory of this process. In any mode, a limit beyond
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

	// AvailableMemory is how many bytes of memory are available; the automatic limit stays
	// within an eighth of it. Zero asks the system, and the process's cgroup.
	AvailableMemory int64
}

func (o Options) check() error {
	if !o.Mode.valid() {
		return fmt.Errorf("prefetch: unknown mode %d", int(o.Mode))
	}
	if min(o.Limit, o.SSDistance, int64(o.Depth), o.AvailableMemory) < 0 {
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

	// The settings in force. Mode is never ModeAuto; it is ModeOff while plain reads do best.
	Mode       Mode
	Limit      int64
	SSDistance int64
	Depth      int
}
