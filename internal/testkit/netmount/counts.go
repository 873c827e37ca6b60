package netmount

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/headstart/headstart/internal/cli/size"
)

// Counts are what has crossed a link. A request is counted before the server sees it.
type Counts struct {
	Connections int64
	Requests    int64 // of any kind
	Reads       int64 // requests for a file's data: GET in HTTP, and READ in SFTP
	Sent        int64 // bytes that the server sent and the client's socket took
	Received    int64 // bytes in the other direction
}

// Since returns what has crossed after the earlier counts were taken.
func (c Counts) Since(earlier Counts) Counts {
	return Counts{
		c.Connections - earlier.Connections, c.Requests - earlier.Requests, c.Reads - earlier.Reads,
		c.Sent - earlier.Sent, c.Received - earlier.Received,
	}
}

func (c Counts) String() string {
	return fmt.Sprintf("connections %d, requests %d, reads %d, downloaded %s, uploaded %s",
		c.Connections, c.Requests, c.Reads, size.Format(c.Sent), size.Format(c.Received))
}

type counter struct{ connections, requests, reads, sent, received atomic.Int64 }

func (c *counter) counts() Counts {
	return Counts{c.connections.Load(), c.requests.Load(), c.reads.Load(), c.sent.Load(), c.received.Load()}
}

func (c *counter) addRequest(isRead bool) {
	c.requests.Add(1)
	if isRead {
		c.reads.Add(1)
	}
}

// A requestReader counts the next request of a client, and reads to its end.
type requestReader func(*bufio.Reader) error

func (c *counter) readHTTP(stream *bufio.Reader) error {
	request, err := http.ReadRequest(stream)
	if err != nil {
		return err
	}
	isListing := strings.HasSuffix(request.URL.Path, "/")
	c.addRequest(request.Method == http.MethodGet && !isListing)
	_, err = io.Copy(io.Discard, request.Body)
	return err
}

// readSFTP reads one packet: a length of four bytes, and that many more, of which the first is the type.
func (c *counter) readSFTP(stream *bufio.Reader) error {
	const lengthSize, typeRead = 4, 5
	header, err := stream.Peek(lengthSize + 1)
	if err != nil {
		return err
	}
	c.addRequest(header[lengthSize] == typeRead)
	_, err = stream.Discard(lengthSize + int(binary.BigEndian.Uint32(header)))
	return err
}
