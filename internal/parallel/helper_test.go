package parallel

import (
	"bytes"
	"io"
	"io/fs"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

// A delayed is a regular file or a destination, whose every call takes some time.
type delayed struct {
	bytes.Buffer
	delay time.Duration
}

func (d *delayed) Read(p []byte) (int, error)  { time.Sleep(d.delay); return d.Buffer.Read(p) }
func (d *delayed) Write(p []byte) (int, error) { time.Sleep(d.delay); return d.Buffer.Write(p) }
func (*delayed) Stat() (fs.FileInfo, error)    { return fstest.MapFS{"f": {}}.Stat("f") }

// The clock of a bubble stands still during decoding, so any delay is all of the time.
func TestSerialDecodingHandsOverOnlyWhatIsSlow(t *testing.T) {
	plain := corpus.Bytes(corpus.Random, 1, 3*stopwatchLap)
	packed := compress(t, CompressOptions{Options: deflate.Options{Level: 1}, PieceSize: len(plain) + 1}, bytes.NewReader(plain))
	for _, c := range []struct {
		threads       int
		read, write   time.Duration
		reads, writes bool // by a helper
	}{{2, 0, 0, false, false}, {2, 1, 0, true, false}, {2, 0, 1, false, true}, {1, 1, 1, false, false}} {
		synctest.Test(t, func(t *testing.T) {
			var d Decoder
			src, dst := &delayed{*bytes.NewBuffer(packed), c.read}, &delayed{delay: c.write}
			d.Reset(src, OwnWorkers(c.threads))
			defer d.Close()
			d.BeginCopy(true)
			d.StartStream(CRC32, 0)
			out := d.NewOutput(dst)
			var err error
			for err == nil {
				var p []byte
				p, err = d.Next()
				_, _ = out.Write(p) // Close repeats the error
			}
			if reads, writes := d.prefetcher != nil, out.writer != nil; reads != c.reads || writes != c.writes {
				t.Errorf("%+v: a helper reads: %v; writes: %v", c, reads, writes)
			}
			if _, closeErr := out.Close(); err != io.EOF || closeErr != nil || !bytes.Equal(dst.Bytes(), plain) {
				t.Errorf("%+v: %d bytes, %v, %v", c, dst.Len(), err, closeErr)
			}
		})
	}
}
