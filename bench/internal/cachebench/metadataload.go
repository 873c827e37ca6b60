package cachebench

import (
	"fmt"

	"github.com/headstart/headstart/internal/caching/eviction"
)

// The published sizes of a control block: the header alone, or with the index.
const (
	smallControl = 192
	largeControl = 1024
)

// Assumed.
const (
	bufferSize     = 1024 // the least that holds an index, so the most favourable to buffers
	sharedFiles    = 100
	windowFiles    = 10
	recordBlocks   = 8 // data blocks in a file
	windowsOpened  = 3000
	filesPerWindow = 10
	ownUpdates     = 3
	replaceChance  = 0.2 // that a file is deleted and another created between two windows
)

func describeWindows(windows int) string {
	return fmt.Sprintf("Assumed: %d windows are opened. Each reads a record of %d files drawn from %d, "+
		"then reads and writes its own file, one of %d, %d times. "+
		"After %.0f%% of them a file is deleted and another created. "+
		"A file has a header, an index and %d data blocks, and a buffer holds one of those in %d bytes.",
		windows, filesPerWindow, sharedFiles, windowFiles, ownUpdates, 100*replaceChance, recordBlocks, bufferSize)
}

// A layout is a way to spend memory.
type layout struct {
	order         order
	buffers       int
	controlBlocks int
	controlSize   int
}

func (l layout) memory() int64 { return int64(l.buffers*bufferSize + l.controlBlocks*l.controlSize) }

// An order is a policy for the buffers.
type order struct {
	name        string
	kind        eviction.Kind
	headerFirst bool
}

var (
	fifoOrder   = order{"fifo", eviction.FIFO, false}
	lruOrder    = order{"lru", eviction.LRU, false}
	indexFirst  = order{"class index-first", eviction.Class, false}
	headerFirst = order{"class header-first", eviction.Class, true}
	orders      = []order{fifoOrder, lruOrder, indexFirst, headerFirst}
)

// A tally counts the needs for a block, and those that neither a control block nor
// a buffer met. The needs are the same under every layout.
type tally struct{ needs, misses int64 }

func (t tally) hitRatio() float64 { return float64(t.needs-t.misses) / float64(t.needs) }

// tallies are by eviction.BlockClass.
type tallies [3]tally

func (t tallies) total() (sum tally) {
	for _, class := range t {
		sum.needs += class.needs
		sum.misses += class.misses
	}
	return sum
}

// A fileSystem has a table of control blocks, reused in LRU order, above its buffers.
type fileSystem struct {
	table, buffers *eviction.Cache
	holdsIndex     bool
	tallies        tallies
}

// A file's data blocks count from 0, and its other two lie before them.
const (
	headerBlock = -2
	indexBlock  = -1
)

func (fs *fileSystem) need(file uint64, block int64, class eviction.BlockClass, inTable bool) {
	fs.tallies[class].needs++
	if !inTable && !fs.buffers.Access(eviction.Block{Key: eviction.Key{File: file, Index: block}, Class: class}) {
		fs.tallies[class].misses++
	}
}

// use opens a file, and reads or writes one record for each block named.
func (fs *fileSystem) use(file uint64, blocks ...int64) {
	wasOpen := fs.table.Access(eviction.Block{Key: eviction.Key{File: file}})
	fs.need(file, headerBlock, eviction.Header, wasOpen)
	for i, block := range blocks {
		fs.need(file, indexBlock, eviction.Index, fs.holdsIndex && (wasOpen || i > 0))
		fs.need(file, block, eviction.Data, false)
	}
}

func (fs *fileSystem) remove(file uint64) {
	fs.table.Remove(eviction.Key{File: file})
	for block := int64(headerBlock); block < recordBlocks; block++ {
		fs.buffers.Remove(eviction.Key{File: file, Index: block})
	}
}

// openWindows runs the workload, which depends on the seed alone.
func openWindows(seed uint64, windows int, l layout) (tallies, error) {
	table, err := eviction.New(eviction.Config{Kind: eviction.LRU, Capacity: l.controlBlocks})
	if err != nil {
		return tallies{}, err
	}
	buffers, err := eviction.New(eviction.Config{Kind: l.order.kind, Capacity: l.buffers, HeaderFirst: l.order.headerFirst})
	if err != nil {
		return tallies{}, err
	}
	fs, random := fileSystem{table: table, buffers: buffers, holdsIndex: l.controlSize == largeControl}, seeded(seed)
	var shared [sharedFiles]uint64 // the windows' own files have the numbers below these
	for i := range shared {
		shared[i] = uint64(windowFiles + i)
	}
	unused := uint64(windowFiles + sharedFiles)
	for range windows {
		for range filesPerWindow {
			fs.use(shared[random.IntN(sharedFiles)], random.Int64N(recordBlocks))
		}
		var records []int64
		for range ownUpdates {
			block := random.Int64N(recordBlocks)
			records = append(records, block, block) // read, then written
		}
		fs.use(random.Uint64N(windowFiles), records...)
		if random.Float64() < replaceChance {
			file := &shared[random.IntN(sharedFiles)]
			fs.remove(*file)
			*file, unused = unused, unused+1
			fs.use(*file, 0)
		}
	}
	return fs.tallies, nil
}
