package soak

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/trial"
)

func (s *soak) streamFile() string { return filepath.Join(s.scratch, "stream") }

// sendStream times pcat | pgzip | pgzip -d on a file of the given size.
func (s *soak) sendStream(ctx context.Context, size int64) (row, error) {
	r := row{workload: stream, files: 1, bytes: size}
	s.meter.Begin("stream: writing")
	if err := s.growStream(ctx, size); err != nil {
		return r, err
	}
	s.meter.Begin("stream: sending")
	commands := []launch.Command{{Args: []string{s.pcat, s.streamFile()}}, {Args: []string{s.pgzip}}, {Args: []string{s.pgzip, "-d"}}}
	began := time.Now()
	used, err := launch.Pipeline(ctx, commands, func(output io.Reader) error {
		return extent{s.data, 0, size}.compare(output, make([]byte, trial.ReadSize))
	})
	if err == nil {
		r.wall, r.pcat, r.compress, r.decompress = time.Since(began), used[0], used[1], used[2]
	}
	return r, err
}

// growStream lengthens the file, and evicts it. Otherwise the small sizes would
// come from the page cache, and one that exceeds memory would seem out of proportion.
func (s *soak) growStream(ctx context.Context, size int64) (err error) {
	f, err := os.OpenFile(s.streamFile(), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	end, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if _, err := trial.Copy(ctx, f, io.NewSectionReader(s.data, end, size-end)); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	s.notCold = cmp.Or(s.notCold, trial.Evict(f, 0))
	return nil
}
