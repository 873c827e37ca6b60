package trial

import (
	"sync"
	"time"

	"github.com/headstart/headstart/internal/cli/progress"
)

// A Meter counts an experiment's work, in bytes of input, for a progress bar.
// The zero value is ready, and it is safe for concurrent use.
type Meter struct {
	mu          sync.Mutex
	label       string
	done, total int64
	shown       float64

	planned, advanced, sampled time.Time // the first Plan, the last Advance and the last Sample
}

// Plan adds to the work that is to be done.
func (m *Meter) Plan(bytes int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.total == 0 {
		m.planned, m.sampled = time.Now(), time.Now()
	}
	m.total += bytes
}

// Begin says what is being done now.
func (m *Meter) Begin(label string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.label = label
}

// Advance adds to the work that is done.
func (m *Meter) Advance(bytes int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done, m.advanced = m.done+bytes, time.Now()
}

// Sample returns the state of the work. That is counted only between runs, so
// as not to disturb them, and runs differ widely in speed. Done therefore
// glides towards the end that the mean speed predicts, which keeps a bar's
// time left steady.
func (m *Meter) Sample() progress.Sample {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := time.Now()
	if m.done >= m.total {
		m.shown = float64(m.done)
	} else if m.done > 0 {
		left := m.advanced.Sub(m.planned).Seconds() * float64(m.total-m.done) / float64(m.done)
		running := now.Sub(m.advanced).Seconds()
		left = max(left-running, running) // an overdue run may take as long again
		if step := now.Sub(m.sampled).Seconds(); step > 0 {
			m.shown += (float64(m.total) - m.shown) * step / (step + left)
		}
	}
	m.sampled = now
	return progress.Sample{Label: m.label, Done: int64(m.shown), Total: m.total}
}
