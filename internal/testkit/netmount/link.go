package netmount

import (
	"bytes"
	"context"
	"io"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// window is the most that is on its way in one direction of a connection, as under TCP.
	window = 4 << 20
	// A chunk is one read and one write. Larger ones take less CPU for each byte.
	chunkSize = 256 << 10
	// A chunk arrives as a whole, so on a link with a rate it holds no more than this much time.
	chunkTime = 2 * time.Millisecond
	// A chunk up to smallChunk is copied out of its buffer, so that a burst of
	// small messages does not hold a whole buffer each.
	smallChunk = 16 << 10
	mostChunks = 1024 // on their way at once
)

var buffers = sync.Pool{New: func() any { return new([chunkSize]byte) }}

// A link is the network between a client and a server.
type link struct {
	roundTrip time.Duration
	rate      float64 // bytes a second; 0 is no limit
}

type chunk struct {
	data   []byte
	buffer *[chunkSize]byte // goes back to the pool; nil for a small chunk
	due    time.Time
}

// carry copies src to dst as one direction of the link would, until src ends
// or dst fails. After an error, the caller must close src.
func (l link) carry(ctx context.Context, dst io.Writer, src io.Reader, count func(int64) int64) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	onTheWay, room := make(chan chunk, mostChunks), semaphore.NewWeighted(window)
	go l.send(ctx, onTheWay, room, src)
	for c := range onTheWay {
		sleep(ctx, time.Until(c.due))
		if ctx.Err() != nil {
			break
		}
		n, err := dst.Write(c.data)
		count(int64(n))
		if err != nil {
			return err
		}
		room.Release(int64(n))
		if c.buffer != nil {
			buffers.Put(c.buffer)
		}
	}
	return ctx.Err()
}

// send reads src while the window has room, and gives each chunk its time of
// arrival. The times follow from each other, so a late timer costs no rate.
func (l link) send(ctx context.Context, onTheWay chan<- chunk, room *semaphore.Weighted, src io.Reader) {
	defer close(onTheWay)
	most := chunkSize
	if l.rate > 0 {
		most = int(min(max(l.rate*chunkTime.Seconds(), 1500), chunkSize))
	}
	var busyUntil time.Time
	for {
		c := chunk{buffer: buffers.Get().(*[chunkSize]byte)}
		n, err := src.Read(c.buffer[:most])
		if c.data = c.buffer[:n]; n <= smallChunk {
			c.data = bytes.Clone(c.data)
			buffers.Put(c.buffer)
			c.buffer = nil
		}
		if room.Acquire(ctx, int64(n)) != nil {
			return
		}
		if now := time.Now(); now.After(busyUntil) {
			busyUntil = now
		}
		if l.rate > 0 {
			busyUntil = busyUntil.Add(time.Duration(float64(n) / l.rate * float64(time.Second)))
		}
		c.due = busyUntil.Add(l.roundTrip / 2)
		select {
		case onTheWay <- c:
		case <-ctx.Done():
			return
		}
		if err != nil {
			return
		}
	}
}

func sleep(ctx context.Context, d time.Duration) {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
}
