package cachebench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/papers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/cli/size"
)

// DefaultWebCache is assumed: a twentieth of the site, and room for the priority
// directories twice over.
const DefaultWebCache = 32 << 20

// serveTime is the assumed cost of a request apart from the disk.
const serveTime = time.Millisecond

// publishedWebGain is the most that a home page's mean response fell by.
const publishedWebGain = 0.432

// WebOptions configure Web.
type WebOptions struct {
	Seed      uint64
	Disk      disk.Model
	CacheSize int64
}

// responses sums up response times, in milliseconds.
type responses struct {
	count               int
	sum, squares, worst float64
}

func (r *responses) add(d time.Duration) {
	ms := float64(d) / float64(time.Millisecond)
	r.count, r.sum, r.squares, r.worst = r.count+1, r.sum+ms, r.squares+ms*ms, max(r.worst, ms)
}

func (r responses) mean() float64 { return r.sum / float64(r.count) }

func (r responses) deviation() float64 {
	return math.Sqrt(max(r.squares/float64(r.count)-r.mean()*r.mean(), 0))
}

// A served is the measured half of the visits under one setting.
type served struct {
	setting
	pages        [homePages]responses
	home, normal responses
}

// serve turns the misses of each request into response times. The disk serves one
// visit at a time, in order of arrival; a visit without a miss does not wait for it.
func (s *site) serve(m disk.Model, misses []int64) (result served) {
	var diskFree time.Duration
	for i, v := range s.visits {
		var busy time.Duration
		for _, blocks := range misses[:len(v.files)] {
			busy += diskTime(m, min(blocks, 1), blocks*replay.DefaultBlockSize)
		}
		misses = misses[len(v.files):]
		response := time.Duration(len(v.files)) * serveTime
		if busy > 0 {
			diskFree = max(diskFree, v.arrival) + busy
			response += diskFree - v.arrival
		}
		switch {
		case i < s.warmUp, v.page == priorityFile:
		case v.page == normalFile:
			result.normal.add(response)
		default:
			result.home.add(response)
			result.pages[v.page].add(response)
		}
	}
	return result
}

var webPolicies = []eviction.Kind{eviction.LRU, eviction.Directory, eviction.Auto}

// Web repeats the experiment with a web site whose home pages have priority.
func Web(ctx context.Context, opts WebOptions, meter *trial.Meter) (*report.Report, error) {
	return generateSite(opts.Seed).experiment(player{ctx, meter}, opts)
}

func (s *site) experiment(p player, opts WebOptions) (*report.Report, error) {
	w, err := replay.New(&s.trace, replay.DefaultBlockSize, 0)
	if err != nil {
		return nil, err
	}
	if w, err = w.Protect(s.priorityDirs...); err != nil {
		return nil, err
	}
	capacity, err := w.Capacity(opts.CacheSize)
	if err != nil {
		return nil, err
	}
	var settings []setting
	for _, blocks := range []int{max(capacity/4, 1), max(capacity/2, 1), capacity, 2 * capacity, 4 * capacity} {
		for _, kind := range webPolicies {
			settings = append(settings, setting{kind: kind, capacity: min(blocks, eviction.MaxCapacity)})
		}
	}
	p.meter.Plan(int64(len(settings)) * work(w))
	results, err := replay.Each(settings, func(st setting) (served, error) {
		misses := make([]int64, len(s.trace.Reads))
		_, err := p.play(w, st, func(line int, n int64) { misses[line] = n })
		result := s.serve(opts.Disk, misses)
		result.setting = st
		return result, err
	})
	if err != nil {
		return nil, err
	}
	first := slices.IndexFunc(results, func(r served) bool { return r.capacity == capacity })
	chosen := results[first : first+len(webPolicies)]
	r := &report.Report{Title: "Home pages of a web site under each cache policy", Model: opts.Disk.String(), Notes: []string{
		"The paper: " + papers.DirectoryPriority + ".",
		"Its site had 8,844 files (599 MB), 810 of them (10.4 MB) in 14 priority directories and 114 of those (0.7 MB) in home pages. " +
			"They draw 100,000, 58,159 and 21,346 requests to warm up, and as many again that are measured.",
		fmt.Sprintf("Assumed: a cache of %s, one home page of 1 to 16 files in each directory, log-normal sizes, "+
			"popularity by Zipf's law (exponent %v for pages, %v for files), and visits at random, %v apart on average.",
			size.Format(opts.CacheSize), pageSkew, fileSkew, meanVisitGap),
		fmt.Sprintf("A response takes %v a file (assumed). "+
			"Each file with a miss adds a seek and the transfer, after any wait for the disk.", serveTime),
	}}
	s.addPages(r, chosen)
	addSizes(r, results)
	conclude(r, "Kotoge et al.", s.findings(chosen[0], chosen[1]))
	return r, nil
}

// milliseconds shows them to people. Programs get seconds, as everywhere.
func milliseconds(ms float64) report.Cell {
	return report.Number(ms/1000, "%g").Shown(report.Number(ms, "%.2f ms").String())
}

var responseColumns = []report.Column{
	{Key: "policy", Heading: "policy"}, {Key: "mean_seconds", Heading: "mean"}, {Key: "mean_vs_lru", Heading: "vs lru"},
	{Key: "worst_seconds", Heading: "worst"}, {Key: "deviation_seconds", Heading: "deviation"},
}

func (r responses) cells(kind eviction.Kind, lru responses) []report.Cell {
	return []report.Cell{
		report.Text(kind.String()), milliseconds(r.mean()), report.Change(change(r.mean(), lru.mean())),
		milliseconds(r.worst), milliseconds(r.deviation()),
	}
}

// addPages takes one result for each of webPolicies.
func (s *site) addPages(r *report.Report, results []served) {
	table := report.Table{Title: "Each home page", Columns: slices.Concat(
		[]report.Column{{Key: "page", Heading: "page"}, {Key: "files", Heading: "files"}, {Key: "visits", Heading: "visits"}},
		responseColumns)}
	pages := report.Axis{Label: "Home page, most popular first"}
	mean := report.Chart{
		Name: "mean-response", Title: "Mean response of each home page (model)",
		X: pages, Y: report.Axis{Label: "ms", Scale: report.FromZero},
	}
	worst := mean
	worst.Name, worst.Title = "worst-response", "Worst response of each home page (model)"
	for page, files := range s.pages {
		for _, result := range results {
			times := result.pages[page]
			table.Add(append([]report.Cell{report.Count(page + 1), report.Count(len(files)), report.Count(times.count)},
				times.cells(result.kind, results[0].pages[page])...)...)
			plot(&mean, result.kind.String(), float64(page+1), times.mean())
			plot(&worst, result.kind.String(), float64(page+1), times.worst)
		}
	}
	r.Tables, r.Charts = append(r.Tables, table), append(r.Charts, mean, worst)
}

func addSizes(r *report.Report, results []served) {
	table := report.Table{Key: "cache_sizes", Title: "All home pages, by cache size", Columns: slices.Concat(
		[]report.Column{{Key: "cache_size", Heading: "cache"}}, responseColumns,
		[]report.Column{{Key: "normal_mean_seconds", Heading: "mean without priority"}})}
	chart := report.Chart{
		Name: "cache-sizes", Title: "Mean response of all home pages against cache size (model)",
		X: report.Axis{Label: "Cache size", Scale: report.LogBytes}, Y: report.Axis{Label: "ms", Scale: report.FromZero},
	}
	for sameSize := range slices.Chunk(results, len(webPolicies)) {
		for _, result := range sameSize {
			bytes := int64(result.capacity) * replay.DefaultBlockSize
			table.Add(slices.Concat([]report.Cell{report.Bytes(bytes)}, result.home.cells(result.kind, sameSize[0].home),
				[]report.Cell{milliseconds(result.normal.mean())})...)
			plot(&chart, result.kind.String(), float64(bytes), result.home.mean())
		}
	}
	r.Tables, r.Charts = append(r.Tables, table), append(r.Charts, chart)
}

func (s *site) findings(lru, directory served) []finding {
	var changes []float64
	gainers, steadier := 0, 0
	for page, before := range lru.pages {
		after := directory.pages[page]
		changes = append(changes, change(after.mean(), before.mean()))
		if changes[page] < 0 {
			gainers++
			if after.worst < before.worst && after.deviation() < before.deviation() {
				steadier++
			}
		}
	}
	best := slices.Index(changes, slices.Min(changes))
	mostVisited := slices.MaxFunc(lru.pages[:], func(a, b responses) int { return cmp.Compare(a.count, b.count) })
	hottest := slices.Index(lru.pages[:], mostVisited)
	overall, gained := change(directory.home.mean(), lru.home.mean()), gainers > 0
	bestPage := fmt.Sprintf("page %d, with %d files and %d visits", best+1, len(s.pages[best]), lru.pages[best].count)
	return []finding{
		{"home-pages-gain", "home pages respond faster under directory than under lru", overall < 0,
			fmt.Sprintf("their mean changes by %v, and that of files without priority by %v",
				report.Change(overall), report.Change(change(directory.normal.mean(), lru.normal.mean())))},
		{"seldom-gain-most", "the page that gains most is rarely requested", gained && best >= homePages/2,
			fmt.Sprintf("it is %s, where pages %d to %d are the less popular half", bestPage, homePages/2+1, homePages)},
		{"large-gain-most", "the page that gains most has many files", gained && len(s.pages[best])*homePages > homeFiles,
			fmt.Sprintf("it has %d, where the mean is %.1f", len(s.pages[best]), float64(homeFiles)/homePages)},
		{"best-gain", "the best gain in mean response is at least 43.2%", -changes[best] >= publishedWebGain,
			fmt.Sprintf("it is %v, a figure that depends on the assumed cache size and cost of a request",
				report.Percent(-changes[best]))},
		{"steadier", "pages that gain also have a smaller maximum and spread", gained && steadier == gainers,
			fmt.Sprintf("%d of the %d that gain do", steadier, gainers)},
		{"hot-page-slower", "a page so popular that lru keeps it anyway is a little slower", changes[hottest] > 0,
			fmt.Sprintf("the most popular one changes by %v; in this model a hit never waits for the misses of others",
				report.Change(changes[hottest]))},
	}
}
