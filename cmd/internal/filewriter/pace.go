package filewriter

import "time"

const (
	// piecesPerSecond trades smooth output against wake-ups.
	piecesPerSecond = 50
	// slack is lateness that is made up for. Without it, every oversleep would
	// pull the rate below the limit; a longer pause earns nothing more.
	slack = 10 * time.Millisecond
)

// pacer spaces writes so that they do not exceed a rate.
type pacer struct {
	rate int64     // bytes a second
	paid time.Time // when the bytes admitted so far had all been waited for
}

// admit waits until some of n bytes may be written, and returns how many.
func (p *pacer) admit(n int) int {
	n = int(min(int64(n), max(p.rate/piecesPerSecond, 1)))
	now := time.Now()
	if p.paid.IsZero() {
		p.paid = now
	} else if earliest := now.Add(-slack); p.paid.Before(earliest) {
		p.paid = earliest
	}
	p.paid = p.paid.Add(time.Duration(float64(n) / float64(p.rate) * float64(time.Second)))
	time.Sleep(p.paid.Sub(now))
	return n
}
