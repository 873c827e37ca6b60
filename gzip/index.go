package gzip

import (
	"context"
	"errors"
	"io"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/format/gzindex"
)

// ErrIndex is wrapped by the errors that say that an index is damaged, or does not fit the
// file. Building it again cures that, unless the file itself is damaged.
var ErrIndex = gzindex.ErrIndex

// BuildIndex reads a whole gzip file, which any program may have written, and writes its index
// for [NewReaderAt]. It is the same index that pgzip --index stores as FILE.gz.pgzi, and later
// releases will read it. It is written as it is built, so it need not fit in memory.
//
// The file is verified, and a fault gives the error that a [Reader] would. But the file may not
// be empty, BGZF must have its end marker, and zeros may follow the last member. The errors of
// index, file and ctx are returned as they are. After any error, discard what was written.
func BuildIndex(ctx context.Context, index io.Writer, file io.Reader) error {
	builder := gzindex.NewBuilder(ctx, index, gzindex.BuildOptions{Shared: true})
	_, err := io.Copy(builder, file)
	if err == nil {
		_, err = builder.Finish()
	}
	switch {
	case errors.Is(err, format.ErrTruncated):
		return io.ErrUnexpectedEOF
	case errors.Is(err, format.ErrTrailingGarbage):
		return ErrHeader
	}
	return publicError(err, builder.Offset())
}

// A ReaderAt reads the plain data of a gzip file at any offset, by way of its index. It is safe
// for concurrent use, and needs no closing. For Read and Seek, wrap it in an [io.SectionReader].
type ReaderAt struct {
	data *gzindex.ReaderAt
	size int64
}

// NewReaderAt opens a gzip file of fileSize bytes with the index that [BuildIndex] or
// pgzip --index wrote. It loads the index as it needs it, so both must stay readable.
// If the two do not belong together, the error wraps [ErrIndex].
func NewReaderAt(file io.ReaderAt, fileSize int64, index io.ReaderAt, indexSize int64) (*ReaderAt, error) {
	x, err := gzindex.Open(io.NewSectionReader(file, 0, max(fileSize, 0)), io.NewSectionReader(index, 0, max(indexSize, 0)))
	if err != nil {
		return nil, err
	}
	return &ReaderAt{x.NewReaderAt(), x.Size()}, nil
}

// Size returns the length of the plain data.
func (r *ReaderAt) Size() int64 { return r.size }

// ReadAt implements [io.ReaderAt]. It reads and checks a span of a few MiB before it returns any
// byte of it; if the span or the index has changed, the error wraps [ErrIndex]. It decodes on the
// calling goroutine, and a read that follows another goes on from where that one stopped.
func (r *ReaderAt) ReadAt(p []byte, offset int64) (int, error) { return r.data.ReadAt(p, offset) }
