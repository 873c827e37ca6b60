package trial

import (
	"sync"

	"github.com/headstart/headstart/internal/progress"
)

// A Meter counts an experiment's work, in bytes of input, for a progress bar.
// The zero value is ready, and it is safe for concurrent use.
type Meter struct {
	mu     sync.Mutex
	sample progress.Sample
}

// Plan adds to the work that is to be done.
func (m *Meter) Plan(bytes int64) { m.change(func(s *progress.Sample) { s.Total += bytes }) }

// Begin says what is being done now.
func (m *Meter) Begin(label string) { m.change(func(s *progress.Sample) { s.Label = label }) }

// Advance adds to the work that is done.
func (m *Meter) Advance(bytes int64) { m.change(func(s *progress.Sample) { s.Done += bytes }) }

// Sample returns the state of the work.
func (m *Meter) Sample() progress.Sample {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.sample
}

func (m *Meter) change(apply func(*progress.Sample)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	apply(&m.sample)
}
