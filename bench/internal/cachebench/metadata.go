package cachebench

import (
	"context"
	"fmt"
	"slices"

	"github.com/headstart/headstart/bench/internal/papers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/cli/size"
)

// One published sweep varies the buffers beside 60 control blocks, and the other
// the control blocks beside 16 buffers.
const (
	usualControlBlocks = 60
	fewestBuffers      = 16
)

var (
	bufferCounts = []int{fewestBuffers, 32, 64, 128, 256}
	controlSizes = []int{smallControl, largeControl}
	// Each step of the second sweep adds this much memory to fewestControlBlocks small
	// ones. All are whole numbers of buffers and of either control block.
	extraMemory = []int{0, 3 << 10, 6 << 10, 12 << 10, 18 << 10}
)

const fewestControlBlocks = 16

// metadata holds the results by layout.
type metadata map[layout]tallies

func sweepLayout(o order, buffers, controlSize int) layout {
	return layout{o, buffers, usualControlBlocks, controlSize}
}

// sameMemory spends what large control blocks cost on more buffers instead.
func sameMemory(buffers int) layout {
	return sweepLayout(lruOrder, buffers+usualControlBlocks*(largeControl-smallControl)/bufferSize, smallControl)
}

// spend returns the two ways to spend some extra memory.
func spend(extra, controlSize int) (onControl, onBuffers layout) {
	return layout{lruOrder, fewestBuffers, fewestControlBlocks + extra/controlSize, controlSize},
		layout{lruOrder, fewestBuffers + extra/bufferSize, fewestControlBlocks, controlSize}
}

func metadataLayouts() (layouts []layout) {
	add := func(candidates ...layout) {
		for _, l := range candidates {
			if !slices.Contains(layouts, l) {
				layouts = append(layouts, l)
			}
		}
	}
	for _, controlSize := range controlSizes {
		for _, buffers := range bufferCounts {
			for _, o := range orders {
				add(sweepLayout(o, buffers, controlSize))
			}
		}
	}
	for _, buffers := range bufferCounts {
		add(sameMemory(buffers))
	}
	for _, controlSize := range controlSizes {
		for _, extra := range extraMemory {
			add(spend(extra, controlSize))
		}
	}
	return layouts
}

// Metadata repeats the experiments with classes of block and the table of open files.
func Metadata(ctx context.Context, seed uint64) (*report.Report, error) {
	return compareLayouts(ctx, seed, windowsOpened)
}

func compareLayouts(ctx context.Context, seed uint64, windows int) (*report.Report, error) {
	layouts := metadataLayouts()
	results, err := replay.Each(layouts, func(l layout) (tallies, error) {
		if ctx.Err() != nil {
			return tallies{}, ctx.Err()
		}
		return openWindows(seed, windows, l)
	})
	if err != nil {
		return nil, err
	}
	table := report.Table{Title: "Hit ratios", Columns: []report.Column{
		{Key: "control_block_size", Heading: "control block"}, {Key: "control_blocks", Heading: "how many"},
		{Key: "buffers", Heading: "buffers"}, {Key: "memory", Heading: "memory"}, {Key: "policy", Heading: "policy"},
		{Key: "header_hit_ratio", Heading: "header"}, {Key: "index_hit_ratio", Heading: "index"},
		{Key: "data_hit_ratio", Heading: "data"}, {Key: "hit_ratio", Heading: "all"},
		{Key: "accesses"}, {Key: "misses", Heading: "misses"},
	}}
	m := metadata{}
	for i, l := range layouts {
		t := results[i]
		m[l] = t
		table.Add(report.Bytes(int64(l.controlSize)), report.Count(l.controlBlocks), report.Count(l.buffers),
			report.Bytes(l.memory()), report.Text(l.order.name), report.Percent(t[eviction.Header].hitRatio()),
			report.Percent(t[eviction.Index].hitRatio()), report.Percent(t[eviction.Data].hitRatio()), report.Percent(t.total().hitRatio()),
			report.Count(t.total().needs), report.Count(t.total().misses))
	}
	r := &report.Report{
		Title: "Classes of block, and control blocks against buffers", Model: "a simulated file system, on a generated workload",
		Notes: []string{
			"The paper: " + papers.Metadata + ".",
			describeWindows(windows),
			"A hit is a need for a header, index or data block that a control block or a buffer meets. " +
				"Control blocks are reused in LRU order.",
		},
		Tables: []report.Table{table}, Charts: m.charts(),
	}
	conclude(r, "Tsubosaki et al.", slices.Concat(m.classFindings(), m.memoryFindings()))
	return r, nil
}

func controlName(controlSize int) string {
	return "control blocks of " + size.Format(int64(controlSize))
}

func (m metadata) charts() (charts []report.Chart) {
	hits := report.Axis{Label: "Hit ratio, %", Scale: report.FromZero}
	buffers := report.Axis{Label: "Memory in buffers", Scale: report.LogBytes}
	data := report.Chart{Name: "data-hits", Title: "Hits on data, with 60 " + controlName(smallControl), X: buffers, Y: hits}
	memory := report.Chart{
		Name: "memory", Title: "All hits under lru, by what extra memory buys (size of a control block)",
		X: report.Axis{Label: "Extra memory, KiB"}, Y: report.Axis{Label: hits.Label},
	}
	for _, controlSize := range controlSizes {
		chart := report.Chart{
			Name: fmt.Sprint("hits-", controlSize), Title: "All hits, with 60 " + controlName(controlSize), X: buffers, Y: hits,
		}
		for _, n := range bufferCounts {
			for _, o := range orders {
				t := m[sweepLayout(o, n, controlSize)]
				plot(&chart, o.name, float64(n*bufferSize), 100*t.total().hitRatio())
				if controlSize == smallControl {
					plot(&data, o.name, float64(n*bufferSize), 100*t[eviction.Data].hitRatio())
				}
			}
		}
		charts = append(charts, chart)
		for _, extra := range extraMemory {
			onControl, onBuffers := spend(extra, controlSize)
			each := " (" + size.Format(int64(controlSize)) + ")"
			plot(&memory, "control blocks"+each, float64(extra>>10), 100*m[onControl].total().hitRatio())
			plot(&memory, "buffers"+each, float64(extra>>10), 100*m[onBuffers].total().hitRatio())
		}
	}
	return append(charts, data, memory)
}

// average returns the mean of a measure over the whole first sweep.
func (m metadata) average(o order, measure func(tallies) float64) (mean float64) {
	for _, controlSize := range controlSizes {
		for _, buffers := range bufferCounts {
			mean += measure(m[sweepLayout(o, buffers, controlSize)]) / float64(len(controlSizes)*len(bufferCounts))
		}
	}
	return mean
}

func (m metadata) classFindings() []finding {
	gap := func(t tallies) float64 {
		return max(t[0].hitRatio(), t[1].hitRatio(), t[2].hitRatio()) - min(t[0].hitRatio(), t[1].hitRatio(), t[2].hitRatio())
	}
	onData := func(t tallies) float64 { return t[eviction.Data].hitRatio() }
	byOrder := func(measure func(tallies) float64) (fifo, lru, index, header float64, words string) {
		fifo, lru = m.average(fifoOrder, measure), m.average(lruOrder, measure)
		index, header = m.average(indexFirst, measure), m.average(headerFirst, measure)
		return fifo, lru, index, header, fmt.Sprintf("%v under fifo, %v under lru, %v index-first and %v header-first",
			report.Percent(fifo), report.Percent(lru), report.Percent(index), report.Percent(header))
	}
	fifo, lru, index, header, words := byOrder(gap)
	steadiest := finding{"steadiest", "fifo and lru treat the classes most evenly",
		max(fifo, lru) < min(index, header), "the best and the worst class are on average apart by " + words}
	_, lru, index, header, words = byOrder(onData)
	ruined := finding{"data-ruined", "class priority leaves data under half of its hits with lru",
		max(index, header) < lru/2, "the mean hit ratio on data is " + words}
	return []finding{steadiest, ruined}
}

func (m metadata) missesVersus(l, base layout) float64 {
	return change(m[l].total().misses, m[base].total().misses)
}

func (m metadata) memoryFindings() []finding {
	var small, large, sameBytes []float64
	for _, n := range bufferCounts {
		small = append(small, m.missesVersus(sweepLayout(indexFirst, n, smallControl), sweepLayout(lruOrder, n, smallControl)))
		large = append(large, m.missesVersus(sweepLayout(indexFirst, n, largeControl), sweepLayout(lruOrder, n, largeControl)))
		sameBytes = append(sameBytes, m.missesVersus(sweepLayout(indexFirst, n, largeControl), sameMemory(n)))
	}
	spent := map[int][]float64{}
	for _, controlSize := range controlSizes {
		for _, extra := range extraMemory[1:] {
			spent[controlSize] = append(spent[controlSize], m.missesVersus(spend(extra, controlSize)))
		}
	}
	return []finding{
		{"index-first", "index-first helps only with 1 KiB control blocks", slices.Min(large) < 0 && slices.Min(small) >= 0,
			fmt.Sprintf("its misses against lru's, from 16 to 256 buffers, are %s with those and %s with small ones",
				percents(large), percents(small))},
		{"large-not-worth-it", "index-first with 1 KiB control blocks is not worth their memory", slices.Min(sameBytes) >= 0,
			"its misses against those of lru with small ones and the same memory are " + percents(sameBytes)},
		{"control-blocks-beat-buffers", "byte for byte, more control blocks give more hits than more buffers",
			all(spent[smallControl], negative) && all(spent[largeControl], negative),
			fmt.Sprintf("with 3 to 18 KiB more, misses against those with buffers are %s for small ones and %s for large ones",
				percents(spent[smallControl]), percents(spent[largeControl]))},
	}
}
