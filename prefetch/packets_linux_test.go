package prefetch_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
	"testing/iotest"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/prefetch"
)

// A read with too little room drops the rest of a packet, and reports no error.
func TestNoPacketIsCutShort(t *testing.T) {
	const packets, packetSize = 40, 60_000
	data := randomBytes(packets * packetSize)
	channels := map[string]func() ([2]int, error){
		"socket": func() ([2]int, error) { return unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_CLOEXEC, 0) },
		"pipe": func() (fds [2]int, err error) {
			err = unix.Pipe2(fds[:], unix.O_DIRECT|unix.O_CLOEXEC)
			return fds, err
		},
	}
	for name, open := range channels {
		for _, mode := range modes {
			for _, opts := range []prefetch.Options{{Mode: mode}, {Mode: mode, Limit: 1000, SSDistance: 100}} {
				fds, err := open()
				must(t, err)
				in, out := os.NewFile(uintptr(fds[0]), name), os.NewFile(uintptr(fds[1]), name)
				go func() {
					for packet := range slices.Chunk(data, packetSize) {
						_, _ = out.Write(packet) // the reader sees what is missing
					}
					_ = out.Close()
				}()
				r, err := prefetch.NewReader(t.Context(), in, opts)
				must(t, err)
				var got bytes.Buffer
				_, err = io.CopyN(&got, iotest.OneByteReader(r), 10)
				must(t, err)
				_, err = r.WriteTo(&got)
				if must(t, errors.Join(err, r.Close(), in.Close())); !bytes.Equal(got.Bytes(), data) {
					t.Errorf("%s, %+v: got %d of %d bytes", name, opts, got.Len(), len(data))
				}
			}
		}
	}
}
