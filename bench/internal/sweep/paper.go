package sweep

import (
	"bytes"
	"context"
	"io"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/prefetch"
)

// The figures of Fukayama et al.
const (
	publishedStep         = 16 << 20
	publishedMeanLow      = 0.35
	publishedMeanHigh     = 0.36
	publishedGreatestGain = 0.392
	publishedSteadyLimit  = 256 << 10

	// ioProportion is I/O time over compute time. With full overlap the gain
	// equals it, so it is the least that allows the greatest published gain.
	ioProportion = publishedGreatestGain
)

// publishedSizes span the published range.
var publishedSizes = []int64{600e6, 1200e6, 2400e6, 4700e6}

const paperDiskNote = "The paper disk's rate is set so that reading alone takes 39.2% of the time of gzip -3 on this machine: " +
	"the least proportion that allows the greatest gain in the paper of Fukayama et al."

// calibratePaperDisk times the published work on the start of s, and returns
// the disk whose I/O time is in the published proportion to that.
func calibratePaperDisk(ctx context.Context, s storage) (disk.Model, error) {
	const sample, runs = 16 << 20, 3
	s.size, s.memory = min(s.size, sample), 0
	e := newExperiment(&s, PublishedWork, nil)
	input, err := s.warm(ctx)
	if err == nil {
		e.expected, err = e.work.expected(ctx, input)
	}
	for i := 0; i < runs && err == nil; i++ {
		err = e.timeCompute(ctx)
	}
	if err != nil {
		return disk.Model{}, err
	}
	wanted := max(ioProportion*e.compute.times.Best().Seconds(), time.Microsecond.Seconds())

	// Every sleep overshoots a little, which at these rates is a good part of a
	// transfer. Measure that, and take it out of the model's own time.
	model := disk.Paper(float64(s.size) / wanted)
	s.model = &model
	for i := 0; i < runs && err == nil; i++ {
		err = e.timeIO(e.storage.scan, 1)(ctx, &e.plainIO)
	}
	if err != nil {
		return disk.Model{}, err
	}
	overhead := min(e.plainIO.times.Best().Seconds()-wanted, wanted/2)
	return disk.Paper(float64(s.size) / (wanted - overhead)), nil
}

// PaperConfig describes a repeat of the experiment of Fukayama et al.
type PaperConfig struct {
	Scale  int64   // divides the file sizes and the step
	Limits []int64 // none is 0
	Runs   int
	Data   corpus.Kind
}

// step is the published one to scale, in whole pages.
func (c PaperConfig) step() int64 { return max(publishedStep/c.Scale/4096, 1) * 4096 }

// published is the published method: one thread that reads and discards.
func published(limit, step int64) prefetch.Options {
	return prefetch.Options{Mode: prefetch.ModeRead, Limit: limit, SSDistance: step, Depth: 1}
}

// Paper times the published method against limit and file size, and then with
// a page cache that is too small. With an error, it also returns what was
// measured, if anything was.
func Paper(ctx context.Context, c PaperConfig, meter *trial.Meter) (*report.Report, error) {
	meter.Begin("preparing")
	largest := publishedSizes[len(publishedSizes)-1] / c.Scale
	data := bytes.NewBuffer(make([]byte, 0, largest))
	if _, err := trial.Copy(ctx, data, io.LimitReader(corpus.New(c.Data, 1), largest)); err != nil {
		return nil, err
	}
	base := storage{data: bytes.NewReader(data.Bytes()), size: largest}
	model, err := calibratePaperDisk(ctx, base)
	if err != nil {
		return nil, err
	}
	base.model = &model

	settings := []prefetch.Options{off}
	for _, limit := range c.Limits {
		settings = append(settings, published(limit, c.step()))
	}
	var all []*experiment
	for _, size := range publishedSizes {
		s := base
		s.size = size / c.Scale
		all = append(all, newExperiment(&s, PublishedWork, slices.Concat(settings, []prefetch.Options{auto})))
	}
	pollution := pollutionExperiment(base, c.step())
	all = append(all, pollution)

	for _, e := range all {
		meter.Plan(e.volume(c.Runs))
	}
	for i := 0; i < len(all) && err == nil; i++ {
		err = all[i].measure(ctx, c.Runs, meter)
	}
	if !all[0].baseline.measured() {
		return nil, err
	}
	return paperReport(c, all[:len(publishedSizes)], pollution), err
}
