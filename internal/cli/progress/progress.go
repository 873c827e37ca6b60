// Package progress draws a one-line progress bar. It samples a counter on a
// timer of its own, so it costs the work nothing and ticks while that stalls.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/headstart/headstart/internal/sys/inherited"
)

const (
	autoDelay    = time.Second // a shorter job needs no bar
	terminalTick = 200 * time.Millisecond
	logTick      = time.Second
	defaultWidth = 80
	margin       = 3 // room for the terminal to echo ^C without starting a new line
	eraseLine    = "\r\x1b[K"
)

// A Sample is the state of the work, in bytes. Total is 0 when unknown.
type Sample struct {
	Label       string
	Done, Total int64
}

// A Bar redraws one line on a terminal, and elsewhere adds a line a second.
// It is safe for concurrent use.
type Bar struct {
	out    io.Writer
	width  func() (columns int, foreground bool) // nil unless out is a terminal
	always bool
	sample func() Sample
	start  time.Time

	mu      sync.Mutex
	timer   *time.Timer
	rate    rate
	drawn   bool // the cursor stands at the end of our line
	midLine bool // the cursor stands at the end of someone else's text
	stopped bool
}

// Watched reports whether f is a terminal that can redraw a line.
func Watched(f *os.File) bool {
	return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

// Start shows a bar on out, calling sample from another goroutine. Unless always
// is set, it appears after a second, only in the foreground of a terminal, and
// leaves nothing on the screen.
func Start(out *os.File, always bool, sample func() Sample) *Bar {
	b := &Bar{out: inherited.Output{File: out}, always: always, sample: sample}
	if Watched(out) {
		fd := int(out.Fd())
		b.width = func() (int, bool) {
			columns, _, err := term.GetSize(fd)
			if err != nil || columns <= 0 {
				columns = defaultWidth
			}
			return columns, inForeground(fd)
		}
	}
	b.begin()
	return b
}

func (b *Bar) begin() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.start = time.Now()
	delay := autoDelay
	if b.always {
		delay = b.interval()
	}
	b.timer = time.AfterFunc(delay, b.tick)
}

func (b *Bar) interval() time.Duration {
	if b.width == nil {
		return logTick
	}
	return terminalTick
}

func (b *Bar) tick() {
	sample := b.sample()
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped {
		return
	}
	elapsed := time.Since(b.start)
	b.draw(sample, elapsed, b.rate.update(sample.Done, elapsed))
	b.timer.Reset(b.interval())
}

func (b *Bar) draw(sample Sample, elapsed time.Duration, perSecond float64) {
	if b.midLine {
		return
	}
	if b.width == nil {
		if b.always {
			fmt.Fprintln(b.out, render(sample, elapsed, perSecond, defaultWidth))
		}
	} else if columns, foreground := b.width(); foreground || b.always {
		// Filling the last column makes some terminals wrap.
		fmt.Fprint(b.out, eraseLine+render(sample, elapsed, perSecond, columns-margin))
		b.drawn = true
	}
}

func (b *Bar) erase() {
	if b.drawn {
		fmt.Fprint(b.out, eraseLine)
		b.drawn = false
	}
}

// Write prints a message where the bar stood. The bar returns once a write has
// ended in a newline, so it never overwrites a prompt.
func (b *Bar) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
	if len(p) > 0 {
		b.midLine = p[len(p)-1] != '\n'
	}
	return b.out.Write(p)
}

// Resume lets the bar return after a prompt, whose line the terminal has ended by
// echoing the answer.
func (b *Bar) Resume() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.midLine = false
}

// Stop ends the bar. One that was asked for leaves a line with the mean rate.
func (b *Bar) Stop() {
	sample := b.sample()
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped {
		return
	}
	b.stopped = true
	b.timer.Stop()
	b.erase()
	if b.always {
		elapsed := max(time.Since(b.start), time.Microsecond)
		b.draw(sample, elapsed, float64(sample.Done)/elapsed.Seconds())
		if b.drawn {
			fmt.Fprintln(b.out)
			b.drawn = false
		}
	}
}
