package gzip_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/headstart/headstart/gzip"
)

// A closed SSH channel, for one, answers a write with io.EOF.
func TestEOFOfTheDestinationIsNotTheEndOfTheData(t *testing.T) {
	closed := writerFunc(func([]byte) (int, error) { return 0, io.EOF })
	for name, drain := range drains {
		r := newReader(t, bytes.NewReader(longStreams(t)["plain"]))
		if _, err := r.WriteTo(closed); !errors.Is(err, io.EOF) {
			t.Errorf("WriteTo: %v", err)
		}
		if n, err := drain(io.Discard, r); err == nil || errors.Is(err, io.EOF) {
			t.Errorf("%s: the data ends after %d bytes with %v", name, n, err)
		}
	}
}

// A deferred Close runs after the panic. Its trailer would vouch for data that lacks a piece.
func TestWriterFailsAfterAPanicOfItsDestination(t *testing.T) {
	plain := long()[:3<<19]
	for name, fill := range fills {
		for _, options := range []gzip.WriterOptions{{Workers: 1}, {}, {Workers: 1, BGZF: true}} {
			for fatal, panicked := 1, true; panicked; fatal++ {
				var out bytes.Buffer
				writes := 0
				w := newWriter(t, writerFunc(func(p []byte) (int, error) {
					if writes++; writes == fatal {
						panic("abort")
					}
					return out.Write(p)
				}), options)
				func() {
					defer func() { panicked = recover() != nil }()
					_, err := fill(w, plain)
					must(t, errors.Join(err, w.Flush(), w.Close()))
				}()
				if err := w.Close(); panicked == (err == nil) {
					got, readErr := unpack(out.Bytes())
					t.Errorf("%s, %+v, write %d: Close: %v; %d bytes of %d are read, %v", name, options, fatal, err, len(got), len(plain), readErr)
				}
			}
		}
	}
}

func TestErrorForABadHeaderNamesThePackage(t *testing.T) {
	w := gzip.NewWriter(io.Discard)
	w.Name = "zero\x00byte"
	if err := w.Close(); err == nil || !strings.HasPrefix(err.Error(), "gzip: ") {
		t.Errorf("Close: %v", err)
	}
}
