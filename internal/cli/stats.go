package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/internal/message"
	"github.com/headstart/headstart/internal/size"
	"github.com/headstart/headstart/prefetch"
)

// report is what --stats prints. Its JSON names are kept for good.
type report struct {
	Seconds  float64        `json:"seconds"`
	Input    flow           `json:"input"`
	Output   flow           `json:"output"`
	Pace     string         `json:"pace"`
	Prefetch prefetchReport `json:"prefetch"`
	Cache    *CacheReport   `json:"cache,omitempty"`
}

type flow struct {
	Bytes          int64   `json:"bytes"`
	BytesPerSecond int64   `json:"bytes_per_second"`
	WaitSeconds    float64 `json:"wait_seconds"`
}

type prefetchReport struct {
	Mode       prefetch.Mode `json:"mode"`
	Limit      int64         `json:"limit"`
	SSDistance int64         `json:"ss_distance"`
	Depth      int           `json:"depth"`
	MaxAhead   int64         `json:"max_ahead"`
}

func (j *Job) report(elapsed time.Duration) report {
	in := j.inputStats()
	flowOf := func(bytes int64, waited time.Duration) flow {
		return flow{bytes, int64(float64(bytes) / max(elapsed, time.Microsecond).Seconds()), waited.Seconds()}
	}
	r := report{
		Seconds:  elapsed.Seconds(),
		Input:    flowOf(in.Bytes, in.Waited),
		Output:   flowOf(j.written.Bytes(), j.written.Waited()),
		Pace:     pace(elapsed, in.Waited, j.written.Waited()),
		Prefetch: prefetchReport{in.Mode, in.Limit, in.SSDistance, in.Depth, in.MaxAhead},
	}
	if j.cache != nil {
		r.Cache = new(ReportCache(j.cache.Stats(), j.cache.PriorityDirs()))
		for i, dir := range r.Cache.PriorityDirs {
			r.Cache.PriorityDirs[i] = filepath.Join(j.cache.root, dir)
		}
	}
	return r
}

// pace names the stage that took the largest part of the time.
func pace(elapsed, input, output time.Duration) string {
	switch max(input, output, elapsed-input-output) {
	case input:
		return "input"
	case output:
		return "output"
	}
	return "compute"
}

func (r report) write(w io.Writer, form string) {
	if form == "json" {
		_ = json.NewEncoder(w).Encode(r) // a failure of standard error has nowhere to go
		return
	}
	text := fmt.Sprintf("time       %.3f s, paced by %s\ninput      %v\noutput     %v\nprefetch   %v\n", r.Seconds, r.Pace, r.Input, r.Output, r.Prefetch)
	if r.Cache != nil {
		text += r.Cache.String()
	}
	fmt.Fprint(w, text)
}

func (f flow) String() string {
	return fmt.Sprintf("%s at %s/s, waited %.3f s", size.Format(f.Bytes), size.Format(f.BytesPerSecond), f.WaitSeconds)
}

func (p prefetchReport) String() string {
	text := p.Mode.String()
	if p.Mode != prefetch.ModeOff {
		text += fmt.Sprintf(", limit %s, ss-distance %s, depth %d", size.Format(p.Limit), size.Format(p.SSDistance), p.Depth)
	}
	if p.MaxAhead > 0 {
		text += ", at most " + size.Format(p.MaxAhead) + " ahead"
	}
	return text
}

// CacheReport is a cache's state as the commands print it. Sizes are in bytes;
// hits, misses and evictions count blocks.
type CacheReport struct {
	Size         int64      `json:"size"`
	BlockSize    int        `json:"block_size"`
	Hits         int64      `json:"hits"`
	Misses       int64      `json:"misses"`
	Scur         int64      `json:"scur"`
	Smax         int64      `json:"smax"`
	Protected    PoolReport `json:"protected"`
	Normal       PoolReport `json:"normal"`
	SourceReads  int64      `json:"source_reads"`
	SourceBytes  int64      `json:"source_bytes"`
	PriorityDirs []string   `json:"priority_dirs"`
}

// PoolReport is the state of one of a cache's pools.
type PoolReport struct {
	Bytes     int64 `json:"bytes"`
	Hits      int64 `json:"hits"`
	Misses    int64 `json:"misses"`
	Evictions int64 `json:"evictions"`
}

// ReportCache describes a cache.
func ReportCache(s cache.Stats, priorityDirs []string) CacheReport {
	pool := func(p cache.PoolStats) PoolReport { return PoolReport{p.Bytes, p.Hits, p.Misses, p.Evictions} }
	return CacheReport{
		Size: s.Capacity, BlockSize: s.BlockSize,
		Hits: s.Protected.Hits + s.Normal.Hits, Misses: s.Protected.Misses + s.Normal.Misses,
		Scur: s.Protected.Bytes, Smax: s.Smax,
		Protected: pool(s.Protected), Normal: pool(s.Normal),
		SourceReads: s.SourceReads, SourceBytes: s.SourceBytes,
		PriorityDirs: append([]string{}, priorityDirs...),
	}
}

// String returns the report as lines of text.
func (r CacheReport) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "cache      %s in blocks of %s, Scur %s, Smax %s\n",
		size.Format(r.Size), size.Format(int64(r.BlockSize)), size.Format(r.Scur), size.Format(r.Smax))
	fmt.Fprintf(&text, "protected  %v\nnormal     %v\n", r.Protected, r.Normal)
	fmt.Fprintf(&text, "source     %s in %d reads\n", size.Format(r.SourceBytes), r.SourceReads)
	for _, dir := range r.PriorityDirs {
		fmt.Fprintf(&text, "priority   %s\n", message.Quote(dir))
	}
	return text.String()
}

func (p PoolReport) String() string {
	return fmt.Sprintf("%s, %d hits, %d misses, %d evictions", size.Format(p.Bytes), p.Hits, p.Misses, p.Evictions)
}
