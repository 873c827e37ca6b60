package readjob

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

// report is what --stats prints. Its JSON names must stay backward compatible.
type report struct {
	Seconds    float64        `json:"seconds"`
	Input      flow           `json:"input"`
	Output     flow           `json:"output"`
	Bottleneck string         `json:"pace"`
	Prefetch   prefetchReport `json:"prefetch"`
	Cache      *CacheReport   `json:"cache,omitempty"`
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
	Streams    int           `json:"streams"`
	Direct     bool          `json:"direct"`
}

func (j *Job) report(elapsed time.Duration) report {
	in := j.inputStats()
	flowOf := func(bytes int64, waited time.Duration) flow {
		return flow{bytes, int64(float64(bytes) / max(elapsed, time.Microsecond).Seconds()), waited.Seconds()}
	}
	r := report{
		Seconds:    elapsed.Seconds(),
		Input:      flowOf(in.Bytes, in.Waited),
		Output:     flowOf(j.written.Bytes(), j.written.Waited()),
		Bottleneck: bottleneck(elapsed, in.Waited, j.written.Waited()),
		Prefetch:   prefetchReport{in.Mode, in.Limit, in.SSDistance, in.Depth, in.MaxAhead, in.Streams, in.Direct},
	}
	if j.cache != nil {
		r.Cache = new(ReportCache(j.cache.Stats(), j.cache.PriorityDirs()))
		for i, dir := range r.Cache.PriorityDirs {
			r.Cache.PriorityDirs[i] = filepath.Join(j.cache.root, dir)
		}
	}
	return r
}

// bottleneck names the stage that took the largest part of the time.
func bottleneck(elapsed, input, output time.Duration) string {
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
	text := fmt.Sprintf("time       %.3f s, bottleneck: %s\ninput      %v\noutput     %v\nprefetch   %v\n",
		r.Seconds, r.Bottleneck, r.Input, r.Output, r.Prefetch)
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
		text += fmt.Sprintf(", limit %s, ss-distance %s, depth %d, streams %d",
			size.Format(p.Limit), size.Format(p.SSDistance), p.Depth, p.Streams)
	}
	if p.Direct {
		text += ", direct reads"
	}
	if p.MaxAhead > 0 {
		text += ", at most " + size.Format(p.MaxAhead) + " ahead"
	}
	return text
}
