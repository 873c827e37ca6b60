package sweep

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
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

// description names the storage in a sentence.
func (s *storage) description() string {
	switch {
	case s.model != nil:
		return "the " + s.model.Name + " model"
	case s.network != nil:
		return "the " + string(s.network.opts.Kind) + " mount"
	}
	return "the real disk"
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

// A coldFile serves one run. It has a name or a model.
type coldFile struct {
	name     string
	modelled *disk.File
	opened   *os.File
}

func (s *storage) cold(ctx context.Context) (*coldFile, error) {
	switch {
	case s.model != nil:
		data, err := s.warm(ctx)
		return &coldFile{modelled: disk.NewFile(*s.model, data, s.size, s.memory)}, err
	case s.network != nil:
		_, err := s.warm(ctx) // for the server
		return &coldFile{name: s.network.name}, cmp.Or(err, s.network.Remount())
	}
	s.notCold = cmp.Or(s.notCold, trial.Evict(s.file, s.off-s.off%trial.EvictionUnit))
	return &coldFile{name: s.file.Name()}, nil
}

// open is a part of each run, since the kernel keeps advice with the open file.
func (c *coldFile) open(off int64) (err error) {
	if c.opened, err = os.Open(c.name); err == nil {
		_, err = c.opened.Seek(off, io.SeekStart)
	}
	return err
}

func (c *coldFile) close() {
	if c.opened != nil {
		_ = c.opened.Close() // it was only read
	}
}

func (s *storage) prefetcher(ctx context.Context, c *coldFile, opts prefetch.Options) (*prefetch.Reader, error) {
	if c.modelled != nil {
		opts.AvailableMemory = s.memory
		return prefetch.NewReaderAt(ctx, c.modelled, s.size, opts)
	}
	if opts.Streams > 0 {
		if err := c.open(s.off); err != nil {
			return nil, err
		}
		return prefetch.NewReader(ctx, c.opened, opts)
	}
	// The prefetcher chooses streams and direct reads, as it does in pgzip and pcat,
	// only for a file that it has opened. The price is a first small step at offset 0.
	reader, err := prefetch.Open(ctx, c.name, opts)
	if err != nil || s.off == 0 {
		return reader, err
	}
	if _, err := reader.Seek(s.off, io.SeekStart); err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	return reader, nil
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
// that it can serve as a reference for one.
func (s *storage) scan(ctx context.Context, c *coldFile, readers int) error {
	piece := int64(trial.ReadSize)
	var at io.ReaderAt = c.modelled
	if c.modelled == nil {
		if err := c.open(s.off); err != nil {
			return err
		}
		at = io.NewSectionReader(c.opened, s.off, s.size)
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

// scanStreams reads all bytes through several descriptors, each its own part in order.
func (s *storage) scanStreams(ctx context.Context, c *coldFile, streams int) error {
	part := (s.size/int64(streams)/trial.ReadSize + 1) * trial.ReadSize
	group, ctx := errgroup.WithContext(ctx)
	for start := int64(0); start < s.size; start += part {
		group.Go(func() error {
			open, off := func() (fs.File, error) { return os.Open(c.name) }, s.off+start
			if c.modelled != nil {
				open, off = c.modelled.Reopen, start
			}
			f, err := open()
			if err != nil {
				return err
			}
			defer f.Close() //nolint:errcheck // it is only read
			_, err = trial.Copy(ctx, io.Discard, io.NewSectionReader(f.(io.ReaderAt), off, min(part, s.size-start)))
			return err
		})
	}
	return group.Wait()
}
