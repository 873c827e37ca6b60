package netmount

import (
	"bufio"
	"context"
	"io"
	"net"
	"sync"
)

// A conn is a stream socket, whose directions end separately.
type conn interface {
	io.ReadWriteCloser
	CloseWrite() error
}

// A relay joins clients to a server across a link.
type relay struct {
	link    link
	counter *counter
	ctx     context.Context // ends when the relay is closed
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func newRelay(l link, c *counter) *relay {
	ctx, cancel := context.WithCancel(context.Background())
	return &relay{link: l, counter: c, ctx: ctx, cancel: cancel}
}

// close drops every connection, and returns when nothing of the relay runs.
func (r *relay) close() {
	r.cancel()
	r.running.Wait()
}

// listen returns an address on loopback that leads to the server's.
func (r *relay) listen(server string, readRequest requestReader) (address string, err error) {
	listener, err := net.ListenTCP("tcp4", loopback)
	if err != nil {
		return "", err
	}
	r.running.Go(func() {
		<-r.ctx.Done()
		_ = listener.Close()
	})
	r.running.Go(func() {
		defer listener.Close() //nolint:errcheck // after any failure, clients are refused and do not hang
		for {
			client, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			r.running.Go(func() {
				if upstream, err := net.Dial("tcp4", server); err == nil {
					r.join(client, upstream.(*net.TCPConn), readRequest)
				} else {
					_ = client.Close()
				}
			})
		}
	})
	return listener.Addr().String(), nil
}

// join starts to carry one connection, and closes both sockets at its end.
func (r *relay) join(client, server conn, readRequest requestReader) {
	r.counter.connections.Add(1)
	ctx, hangUp := context.WithCancel(r.ctx)
	requests, tap := io.Pipe()
	r.running.Go(func() {
		for stream := bufio.NewReader(requests); readRequest(stream) == nil; {
		}
		_, _ = io.Copy(io.Discard, requests) // what is not understood is still carried
	})
	r.running.Go(func() {
		<-ctx.Done()
		_, _, _ = client.Close(), server.Close(), tap.Close()
	})
	r.running.Go(func() {
		defer hangUp()
		sleep(ctx, r.link.roundTrip) // the handshake
		var directions sync.WaitGroup
		carry := func(dst conn, src io.Reader, count func(int64) int64) {
			if r.link.carry(ctx, dst, src, count) != nil || dst.CloseWrite() != nil {
				hangUp()
			}
		}
		directions.Go(func() { carry(server, io.TeeReader(client, tap), r.counter.received.Add) })
		directions.Go(func() { carry(client, server, r.counter.sent.Add) })
		directions.Wait()
	})
}
