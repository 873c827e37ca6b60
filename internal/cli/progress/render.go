package progress

import (
	"fmt"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/size"
)

const (
	// rateWindow trades a steady reading against showing a stall soon.
	rateWindow     = 3 * time.Second
	narrowestGauge = 8
	longestGuess   = 100 * time.Hour
)

// rate measures bytes a second over the last rateWindow.
type rate struct {
	base  reading // the newest one that has left the window
	later []reading
}

type reading struct {
	done int64
	at   time.Duration
}

func (r *rate) update(done int64, now time.Duration) float64 {
	for len(r.later) > 0 && now-r.later[0].at >= rateWindow {
		r.base, r.later = r.later[0], r.later[1:]
	}
	r.later = append(r.later, reading{done, now})
	return max(0, float64(done-r.base.done)/(now-r.base.at).Seconds())
}

// render lays out a line of at most the given number of columns.
func render(s Sample, elapsed time.Duration, perSecond float64, columns int) string {
	figures := fmt.Sprintf("%10s %10s/s %s", size.Format(s.Done), size.Format(int64(perSecond)), clock(elapsed))
	label := ""
	if s.Label != "" {
		label = clip(diagnostic.Escape(s.Label), columns/4) + " "
	}
	if s.Total <= 0 || s.Done > s.Total {
		return clip(label+figures, columns)
	}
	share := float64(s.Done) / float64(s.Total)
	left := "--:--"
	if seconds := float64(s.Total-s.Done) / perSecond; seconds < longestGuess.Seconds() {
		left = clock(time.Duration(seconds * float64(time.Second)))
	}
	figures = fmt.Sprintf("%3d%% %s, %5s left", int(share*100), figures, left)
	if room := columns - columnsOf(label) - len(figures) - len("[] "); room >= narrowestGauge {
		label += fmt.Sprintf("[%-*s] ", room, strings.Repeat("=", int(share*float64(room))))
	}
	return clip(label+figures, columns)
}

func clock(d time.Duration) string {
	seconds := int(d.Round(time.Second).Seconds())
	if seconds < 3600 {
		return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
	}
	return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

func clip(text string, columns int) string {
	for i, r := range text {
		if columns -= columnsOf(string(r)); columns < 0 {
			return text[:i]
		}
	}
	return text
}

func columnsOf(text string) (columns int) {
	for _, r := range text {
		columns++
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns++
		}
	}
	return columns
}
