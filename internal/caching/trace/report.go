package trace

import (
	"fmt"
	"strings"
)

// A Report tells what was left out of the logs, and what was assumed.
type Report struct {
	// Skipped counts the requests that sent no file, such as a POST or a 404.
	Skipped int
	// Partial counts the reads that come from a 206 answer, whose offset is unknown.
	Partial int
	// Unsized counts the reads from a log without sizes. Each is taken as one byte.
	Unsized int
	// Hosts are those that sent files, the busiest first. If there are several,
	// each path starts with the name of its host.
	Hosts []string
	// Damage has an entry for each file with lines that were not understood.
	Damage []Damage
}

// Damage describes the lines of one log that were skipped.
type Damage struct {
	File      string `json:"file"`
	Lines     int    `json:"lines"`
	FirstLine int    `json:"first_line"`
}

const (
	// One read in manyPartial is enough for the unknown offsets to change a result.
	manyPartial = 20
	hostsNamed  = 3
)

// Notes words the parts of the Report that affect how far a result can be trusted.
// They hold names from the input, which the caller must escape.
func (t *Trace) Notes() (notes []string) {
	for _, d := range t.Damage {
		if d.Lines == 1 {
			notes = append(notes, fmt.Sprintf("%s: skipped 1 line that was not understood: line %d.", d.File, d.FirstLine))
			continue
		}
		notes = append(notes, fmt.Sprintf("%s: skipped %d lines that were not understood; the first is line %d.",
			d.File, d.Lines, d.FirstLine))
	}
	if len(t.Hosts) > 1 {
		notes = append(notes, fmt.Sprintf("The log covers %d hosts (%s). Each path starts with the name of its host.",
			len(t.Hosts), someOf(t.Hosts)))
	}
	if t.Partial > 0 && t.Partial >= t.Len()/manyPartial {
		notes = append(notes, fmt.Sprintf("%d of %d reads are partial (status 206). Logs give no offset, so each is counted "+
			"from the start of its file, and the real misses may be higher.", t.Partial, t.Len()))
	}
	if t.Unsized > 0 {
		notes = append(notes, fmt.Sprintf("%d of %d reads have no size in the log, and count as one block each. "+
			"Log the bytes sent (sc-bytes in IIS, $body_bytes_sent in nginx) for a better result.", t.Unsized, t.Len()))
	}
	return notes
}

func someOf(hosts []string) string {
	if len(hosts) > hostsNamed {
		return strings.Join(hosts[:hostsNamed], ", ") + ", ..."
	}
	return strings.Join(hosts, ", ")
}
