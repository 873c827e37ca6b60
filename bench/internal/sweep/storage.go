package sweep

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/prefetch"
)

// A storage holds the bytes that every run reads. They are the end of a file,
// not its start, so that no prefetcher can read beyond them.
type storage struct {
	data      io.ReaderAt
	file      *os.File // data, unless that is in memory
	off, size int64
	model     *disk.Model // stands in front of data; nil for the real device
	network   *network    // stands in front of file; nil if there is none
	memory    int64       // of the model's page cache; 0 if it holds everything

	notCold error // why some run may not have been cold
	notWarm bool  // data did not stay in the page cache when it should have
}

// A network is a real mount that shows a file.
type network struct {
	*netmount.Mount
	opts netmount.Options
	name string // of the file in the mount
}

// warm returns the bytes without any device in the way.
func (s *storage) warm(ctx context.Context) (*io.SectionReader, error) {
	if s.file != nil {
		cached, err := trial.Warm(ctx, s.file, s.off, s.size)
		if err != nil {
			return nil, err
		}
		s.notWarm = s.notWarm || !cached
	}
	return io.NewSectionReader(s.data, s.off, s.size), nil
}

// A coldFile serves one run. One of its fields is set.
type coldFile struct {
	real     *os.File
	modelled *disk.File
}

func (s *storage) cold(ctx context.Context) (coldFile, error) {
	if s.model != nil {
		data, err := s.warm(ctx)
		return coldFile{modelled: disk.NewFile(*s.model, data, s.size, s.memory)}, err
	}
	name := s.file.Name()
	if s.network == nil {
		s.notCold = cmp.Or(s.notCold, trial.Evict(s.file, s.off-s.off%trial.EvictionUnit))
	} else {
		name = s.network.name
		_, err := s.warm(ctx) // for the server
		if err = cmp.Or(err, s.network.Remount()); err != nil {
			return coldFile{}, err
		}
	}
	f, err := os.Open(name) // afresh, since the kernel keeps advice with the open file
	if err != nil {
		return coldFile{}, err
	}
	if _, err := f.Seek(s.off, io.SeekStart); err != nil {
		return coldFile{}, errors.Join(err, f.Close())
	}
	return coldFile{real: f}, nil
}

func (c coldFile) close() {
	if c.real != nil {
		_ = c.real.Close() // it was only read
	}
}

func (s *storage) prefetcher(ctx context.Context, c coldFile, opts prefetch.Options) (*prefetch.Reader, error) {
	if c.real != nil {
		return prefetch.NewReader(ctx, c.real, opts)
	}
	opts.AvailableMemory = s.memory
	return prefetch.NewReaderAt(ctx, c.modelled, s.size, opts)
}

// deepReaders is how many reads in flight should fill the device: enough for
// a disk array, and more where a model's round trip holds more.
func (s *storage) deepReaders() int {
	const least, most = 16, 256
	if s.model == nil {
		return least
	}
	return min(least+int(s.model.Rate*s.model.Latency.Seconds()/trial.ReadSize), most)
}

// scan reads all bytes and does nothing with them. It uses no prefetcher, so
// that it can serve as a yardstick for one.
func (s *storage) scan(ctx context.Context, c coldFile, readers int) error {
	piece := int64(trial.ReadSize)
	var at io.ReaderAt = c.modelled
	if c.real != nil {
		at = io.NewSectionReader(c.real, s.off, s.size)
		if readers > 1 {
			piece = 1 << 20 // smaller ones defeat the kernel's read-ahead
		}
	}
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range readers {
		group.Go(func() error {
			buffer := make([]byte, piece)
			for off := next.Add(piece) - piece; off < s.size && ctx.Err() == nil; off = next.Add(piece) - piece {
				if _, err := at.ReadAt(buffer, off); err != nil && err != io.EOF {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
