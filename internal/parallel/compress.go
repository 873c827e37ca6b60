package parallel

import (
	"cmp"
	"sync"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/sys"
)

const (
	// defaultPieceSize weighs the cost of indexing each piece's history again
	// against how small a file still keeps many cores busy.
	defaultPieceSize = 512 << 10
	// encoderSize is about the most that an encoder of levels 1 to 9 takes.
	encoderSize = 3 << 19
)

// CompressOptions configure a Compressor. Threads never changes the output.
type CompressOptions struct {
	deflate.Options
	Threads     int  // 0 means GOMAXPROCS
	PieceSize   int  // plain bytes in a piece; 0 means the default
	Independent bool // every piece is a group of its own
	Rsyncable   bool // pieces and groups end where the content says
}

// A Compressor is what any number of [Deflater]s have in common: their options and
// their workers.
type Compressor struct {
	opts     CompressOptions
	workers  Workers
	encoders *encoderPool
}

// NewCompressor returns a Compressor with workers of its own.
func NewCompressor(opts CompressOptions) *Compressor {
	c := CompressorOn(OwnWorkers(opts.Threads), opts)
	return &c
}

// CompressorOn returns a Compressor that uses the given workers in place of opts.Threads.
func CompressorOn(workers Workers, opts CompressOptions) Compressor {
	opts.PieceSize = max(cmp.Or(opts.PieceSize, defaultPieceSize), rfc1951.WindowSize)
	return Compressor{opts, workers, encodersFor(opts.Options)}
}

// Level returns the level of compression.
func (c *Compressor) Level() int { return c.opts.Level }

type encoderPool struct {
	sys.Spares[deflate.Encoder]
	opts deflate.Options
}

func (p *encoderPool) take() deflate.Encoder {
	if encoder, ok := p.Get(); ok {
		return encoder
	}
	return deflate.NewEncoder(p.opts)
}

var encoderPools sync.Map // of *encoderPool, by deflate.Options

func encodersFor(opts deflate.Options) *encoderPool {
	pool, ok := encoderPools.Load(opts)
	if !ok {
		pool, _ = encoderPools.LoadOrStore(opts, &encoderPool{opts: opts})
	}
	return pool.(*encoderPool)
}

// piecesWanted keeps the workers busy while a slow piece holds up the writing.
func piecesWanted(threads int) int { return 2*threads + 2 }

// A Layout says what a Deflater makes of its pieces. Without Encode, that is one raw
// deflate stream.
type Layout struct {
	Sum Checksum
	// Encode appends to dst what stands for one piece, which needs no other. It runs on
	// the workers. The last piece may be empty.
	Encode    func(encoder deflate.Encoder, dst, plain []byte, last bool) []byte
	PieceSize int // for Encode, in place of the Compressor's
}

func (c *Compressor) newCutter(layout Layout) cutter {
	if layout.Encode != nil {
		return cutter{pieceSize: layout.PieceSize}
	}
	cutter := cutter{pieceSize: c.opts.PieceSize, groupSize: groupSize, rsyncable: c.opts.Rsyncable}
	switch {
	case c.opts.Independent:
		cutter.groupSize = 0
	case c.opts.Level == deflate.Tightest:
		cutter.groupSize = maxGroup
	}
	return cutter
}

// A piece is the task of compressing one cut. It does not point to its stream, so that
// a stream that is dropped can be collected.
type piece struct {
	task
	cut
	layout   Layout
	encoders *encoderPool
	hasSlot  bool

	packed  *buffer
	summary Summary
}

// framingRoom is for the marker, or for what a Layout adds.
const framingRoom = 512

// compress turns plain into packed.
func (p *piece) compress() {
	data := p.plain.data()
	fresh := data[p.history:]
	p.packed = newBuffer(deflate.Bound(len(fresh)) + framingRoom)
	out, sum := p.packed.bytes, p.layout.Sum.extend(p.layout.Sum.empty(), fresh)
	encoder := p.encoders.take()
	if p.layout.Encode != nil {
		out = p.layout.Encode(encoder, out, fresh, p.last)
	} else {
		if p.marked {
			out = append(out, emptyStoredBlock...)
		}
		out = encoder.Encode(out, data[p.ignored:], p.history-p.ignored, p.last)
	}
	p.encoders.Put(encoder)
	p.packed.bytes, p.summary = out, Summary{int64(len(fresh)), int64(len(out)), sum}
	free(&p.plain)
}
