package readjob

import (
	"fmt"
	"strings"

	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/size"
)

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
	fmt.Fprintf(&text, "cache      %s in blocks of %s, Scur %s (protected now), Smax %s (its limit)\n",
		size.Format(r.Size), size.Format(int64(r.BlockSize)), size.Format(r.Scur), size.Format(r.Smax))
	fmt.Fprintf(&text, "protected  %v\nnormal     %v\n", r.Protected, r.Normal)
	fmt.Fprintf(&text, "source     %s in %d reads\n", size.Format(r.SourceBytes), r.SourceReads)
	for _, dir := range r.PriorityDirs {
		fmt.Fprintf(&text, "priority   %s\n", diagnostic.Quote(dir))
	}
	return text.String()
}

func (p PoolReport) String() string {
	return fmt.Sprintf("%s, %d hits, %d misses, %d evictions", size.Format(p.Bytes), p.Hits, p.Misses, p.Evictions)
}
