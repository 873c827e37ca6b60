// Package disk models slow storage, so that prefetching can be timed on
// devices that the machine does not have. A [File] puts a model under an
// io.ReaderAt, with a modelled page cache; [Mount] puts one under a folder,
// with the kernel's.
package disk

import (
	"fmt"
	"strings"
	"time"

	"github.com/headstart/headstart/internal/cli/size"
)

// A Model describes a device.
type Model struct {
	Name      string
	Rate      float64       // bytes a second, shared by all requests
	Latency   time.Duration // delays each answer and each open, while the device serves others
	Seek      time.Duration // holds the device before a request that is far from the last one
	Requests  int           // how many may be unanswered at once; 0 means any number
	ReadAhead int64         // the window of a [File]'s page cache; 0 means no read-ahead

	// OneStream gives each open file one download, which reads out of order disturb: see
	// [stream]. Latency is then a round trip, and Seek and Requests have no effect.
	OneStream  bool
	StreamRate float64 // bytes a second for each download; 0 is no cap
}

// kernelWindow is Linux's read-ahead on NFS, FUSE and most disks.
const kernelWindow = 128 << 10

// HDD is a hard disk.
func HDD() Model {
	return Model{Name: "hdd", Rate: 150e6, Seek: 8 * time.Millisecond, Requests: 1, ReadAhead: kernelWindow}
}

// Net is a network file system.
func Net() Model {
	return Model{Name: "net", Rate: 400e6, Latency: 5 * time.Millisecond, ReadAhead: kernelWindow}
}

// Stream is rclone in front of a fast server.
func Stream() Model {
	return Model{Name: "stream", Rate: 400e6, Latency: 20 * time.Millisecond, ReadAhead: kernelWindow, OneStream: true}
}

// CappedStream is rclone in front of an object store, where several downloads add up.
func CappedStream() Model {
	model := Stream()
	model.Name, model.StreamRate = "capped-stream", 40e6
	return model
}

// Paper is a hard disk without read-ahead, sped up or slowed down as a whole
// to the given rate: a seek costs as many bytes of transfer as on [HDD].
func Paper(rate float64) Model {
	hdd := HDD()
	return Model{Name: "paper", Rate: rate, Seek: time.Duration(float64(hdd.Seek) * hdd.Rate / rate), Requests: hdd.Requests}
}

func models() []Model { return []Model{HDD(), Net(), Stream(), CappedStream()} }

// Names lists the models that [Named] knows.
func Names() (names []string) {
	for _, model := range models() {
		names = append(names, model.Name)
	}
	return names
}

// Named returns a model, with a user's changes.
func Named(name string, o Overrides) (model Model, found bool) {
	for _, model := range models() {
		if model.Name == name {
			return model.With(o), true
		}
	}
	return Model{}, false
}

// Overrides are a user's changes to a model. Nil fields change nothing.
type Overrides struct {
	Rate          *float64
	Latency, Seek *time.Duration
	Requests      *int
}

// With returns the changed model. Where streams have a cap, the rate changes that.
func (m Model) With(o Overrides) Model {
	if m.StreamRate > 0 {
		override(&m.StreamRate, o.Rate)
		m.Rate = max(m.Rate, m.StreamRate)
	} else {
		override(&m.Rate, o.Rate)
	}
	override(&m.Latency, o.Latency)
	override(&m.Seek, o.Seek)
	override(&m.Requests, o.Requests)
	return m
}

func override[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// Transfer is how long n bytes hold the device, seeks aside.
func (m Model) Transfer(n int64) time.Duration {
	return time.Duration(float64(n) / m.Rate * float64(time.Second))
}

// String gives the name and every parameter that has an effect.
func (m Model) String() string {
	parts := []string{fmt.Sprintf("%.4g MB/s", m.Rate/1e6)}
	if m.StreamRate > 0 {
		parts = append(parts, fmt.Sprintf("%.4g MB/s for each stream", m.StreamRate/1e6))
	}
	if m.Latency > 0 {
		parts = append(parts, fmt.Sprintf("%v latency", m.Latency))
	}
	if m.Seek > 0 && !m.OneStream {
		parts = append(parts, fmt.Sprintf("%v seek time", m.Seek.Round(10*time.Microsecond)))
	}
	switch {
	case m.OneStream:
		parts = append(parts, "one stream for each open file")
	case m.Requests == 0:
		parts = append(parts, "any number of requests at once")
	case m.Requests == 1:
		parts = append(parts, "one request at a time")
	default:
		parts = append(parts, fmt.Sprintf("%d requests at once", m.Requests))
	}
	if m.ReadAhead > 0 {
		parts = append(parts, size.Format(m.ReadAhead)+" of read-ahead")
	} else {
		parts = append(parts, "no read-ahead")
	}
	return m.Name + " (" + strings.Join(parts, ", ") + ")"
}
