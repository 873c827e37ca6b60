package trial

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/gzip"
)

// A Digest is a writer that sums what it is given. Equal bytes give equal Digests.
type Digest struct {
	Bytes int64
	CRC   uint32
}

func (d *Digest) Write(p []byte) (int, error) {
	d.Bytes += int64(len(p))
	d.CRC = crc32.Update(d.CRC, crc32.IEEETable, p)
	return len(p), nil
}

func (d Digest) String() string { return fmt.Sprintf("%d bytes with CRC %08x", d.Bytes, d.CRC) }

// Gunzip decompresses all members of a gzip file, with a decoder that owes
// nothing to headstart's.
func Gunzip(ctx context.Context, dst io.Writer, packed io.Reader) error {
	unpacker, err := gzip.NewReader(packed)
	if err == nil {
		_, err = Copy(ctx, dst, unpacker)
	}
	return err
}
