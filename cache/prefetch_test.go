package cache

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/headstart/headstart/prefetch"
)

func TestUnderPrefetch(t *testing.T) {
	data := randomBytes(1, 6<<20+123)
	for _, mode := range []prefetch.Mode{prefetch.ModeAuto, prefetch.ModeBuffer} {
		c, f := oneFile(t, 100, data) // smaller than what is in flight
		r, err := prefetch.NewReaderAt(t.Context(), f, int64(len(data)), prefetch.Options{Mode: mode, Depth: 8})
		check(t, err)
		got, err := io.ReadAll(r)
		check(t, errors.Join(err, r.Close()))
		if fetched := c.Stats().SourceBytes; !bytes.Equal(got, data) || fetched != int64(len(data)) {
			t.Errorf("%v: read %d and fetched %d of %d bytes", mode, len(got), fetched, len(data))
		}
	}
}
