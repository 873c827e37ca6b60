package prefetch

import (
	"fmt"
	"slices"
	"strings"
)

// A Mode is a way of reading ahead. Where a source does not allow the mode asked
// for, the nearest one serves:
//
//   - A stream is read in [ModeBuffer], unless the mode is [ModeOff].
//   - [ModeAdvise] becomes [ModeRead] for a file on a system that takes no
//     advice, and ModeBuffer for any other source that is no [Adviser].
type Mode int

const (
	// ModeAuto chooses among the other modes by measuring.
	ModeAuto Mode = iota
	// ModeOff does not read ahead.
	ModeOff
	// ModeRead reads and discards, to fill a cache under the source, such as the
	// page cache. The consumer then reads the same bytes again.
	ModeRead
	// ModeAdvise asks the kernel, or an [Adviser], to fill that cache.
	ModeAdvise
	// ModeBuffer reads into memory of this process, and hands that to the consumer.
	ModeBuffer
)

var modeNames = []string{ModeAuto: "auto", ModeOff: "off", ModeRead: "read", ModeAdvise: "advise", ModeBuffer: "buffer"}

func (m Mode) check() error {
	if m < 0 || int(m) >= len(modeNames) {
		return fmt.Errorf("prefetch: unknown mode %d", int(m))
	}
	return nil
}

// String returns "auto", "off", "read", "advise" or "buffer".
func (m Mode) String() string {
	if m.check() != nil {
		return fmt.Sprintf("Mode(%d)", int(m))
	}
	return modeNames[m]
}

// MarshalText returns what [Mode.String] does, or an error for an unknown mode.
func (m Mode) MarshalText() ([]byte, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	return []byte(modeNames[m]), nil
}

// UnmarshalText accepts what [Mode.MarshalText] returns, in any letter case.
func (m *Mode) UnmarshalText(text []byte) error {
	i := slices.Index(modeNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("prefetch: unknown mode %q; use one of %s", text, strings.Join(modeNames, ", "))
	}
	*m = Mode(i)
	return nil
}
