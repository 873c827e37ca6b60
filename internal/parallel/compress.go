package parallel

import (
	"cmp"
	"context"
	"io"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/sys"
)

// defaultPieceSize weighs the cost of indexing each piece's history again
// against how small a file still keeps many cores busy.
const defaultPieceSize = 512 << 10

// CompressOptions configure a Compressor. Threads never changes the output.
type CompressOptions struct {
	deflate.Options
	Threads     int  // 0 means GOMAXPROCS
	PieceSize   int  // plain bytes in a piece; 0 means the default
	Independent bool // every piece is a group of its own
	Rsyncable   bool // pieces and groups end where the content says
}

// A Compressor compresses any number of streams at once on one set of threads.
//
// For each stream, the calling goroutine reads pieces and queues them for a crew
// of Threads workers, each with its own encoder. One more goroutine writes the
// results in order and joins their checksums.
//
// Memory is bounded by the pieces under way: a shared number of them, and one
// more for each stream, so that a stalled stream cannot starve the others.
// Pieces and encoders are reused, so a long stream makes no garbage.
type Compressor struct {
	opts     CompressOptions
	crew     *crew[*piece]
	encoders freeList[deflate.Encoder]
	shared   chan struct{} // holds a token for each shared piece in use
	pieces   freeList[*piece]
}

// NewCompressor returns a Compressor, which allocates only as work arrives.
func NewCompressor(opts CompressOptions) *Compressor {
	opts.Threads = cmp.Or(opts.Threads, sys.Cores())
	opts.PieceSize = max(cmp.Or(opts.PieceSize, defaultPieceSize), rfc1951.WindowSize)
	return &Compressor{
		opts:   opts,
		crew:   newCrew(opts.Threads, (*piece).compress),
		shared: make(chan struct{}, 2*opts.Threads+2),
	}
}

// A piece belongs to the reader, then to an encoder until done is signalled,
// then to the writer, which frees it.
type piece struct {
	stream  *stream
	data    []byte // the history, then the bytes to compress
	history int
	marked  bool // it starts a group, and not the first
	last    bool
	packed  []byte
	sum     uint32
	done    chan struct{}
	lease   chan struct{} // holds its token: the Compressor's shared, or the stream's own
}

// A stream is one call's share of the work.
type stream struct {
	*Compressor
	dst     io.Writer
	cutter  cutter
	sum     Checksum
	encode  func(deflate.Encoder, *piece)
	summary Summary
}

// Deflate writes src to dst as one raw deflate stream. Errors of src and dst are
// returned as they are; after one, the stream lacks its final block.
func (c *Compressor) Deflate(ctx context.Context, dst io.Writer, src io.Reader, sum Checksum) (Summary, error) {
	s := stream{Compressor: c, dst: dst, cutter: newCutter(src, c.opts), sum: sum, encode: encodeRaw}
	return s.run(ctx)
}

func encodeRaw(encoder deflate.Encoder, p *piece) {
	if p.marked {
		p.packed = append(p.packed, emptyStoredBlock...)
	}
	p.packed = encoder.Encode(p.packed, p.data, p.history, p.last)
}

func (s *stream) run(ctx context.Context) (Summary, error) {
	s.summary.Sum = s.sum.of(nil)
	own := make(chan struct{}, 1)
	var writer *orderedWriter[*piece]
	for {
		p, err := s.read(ctx, own)
		if err != nil {
			return s.finish(writer, err)
		}
		last := p.last // p is not ours once it is queued
		if last && writer == nil {
			// A stream of one piece needs no other goroutine.
			s.crew.do(p)
			return s.finish(nil, s.write(p, false))
		}
		if writer == nil {
			writer = startOrderedWriter(cap(s.shared)+1, s.write)
		}
		s.crew.add(p)
		if !writer.add(p) || last {
			return s.finish(writer, nil)
		}
	}
}

func (s *stream) finish(writer *orderedWriter[*piece], err error) (Summary, error) {
	if writer != nil {
		err = cmp.Or(writer.wait(), err)
	}
	return s.summary, err
}

// read waits until the stream may have one more piece, its own or a shared one, and fills it.
func (s *stream) read(ctx context.Context, own chan struct{}) (*piece, error) {
	lease := own
	select {
	case own <- struct{}{}:
	case s.shared <- struct{}{}:
		lease = s.shared
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	p, ok := s.pieces.take()
	if !ok {
		p = &piece{done: make(chan struct{}, 1)}
	}
	p.stream, p.lease = s, lease
	err := ctx.Err()
	if err == nil {
		err = s.cutter.fill(p)
	}
	if err != nil {
		s.free(p)
		return nil, err
	}
	return p, nil
}

func (s *stream) free(p *piece) {
	lease := p.lease
	s.pieces.put(p)
	<-lease
}

func (p *piece) compress() {
	s := p.stream
	encoder, ok := s.encoders.take()
	if !ok {
		encoder = deflate.NewEncoder(s.opts.Options)
	}
	// Room for the piece's capacity rather than its length, so that it grows as rarely.
	if room := deflate.Bound(cap(p.data)); cap(p.packed) < room {
		p.packed = make([]byte, 0, room)
	}
	p.packed = p.packed[:0]
	p.sum = s.sum.of(p.data[p.history:])
	s.encode(encoder, p)
	s.encoders.put(encoder)
	p.done <- struct{}{}
}

func (s *stream) write(p *piece, discard bool) error {
	<-p.done
	defer s.free(p)
	if discard {
		return nil
	}
	if _, err := sys.WriteAll(s.dst, p.packed); err != nil {
		return err
	}
	plain := len(p.data) - p.history
	s.summary.Plain += int64(plain)
	s.summary.Packed += int64(len(p.packed))
	s.summary.Sum = s.sum.join(s.summary.Sum, p.sum, plain)
	return nil
}
