package soak

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/headstart/headstart/internal/cli/size"
)

// room is space on a file system.
type room struct {
	bytes int64
	files int64 // negative if the file system sets no limit
}

// need allows for both forms of every file of the tree at once. The stream is gone by then.
func (c Config) need() room {
	const margin = 16 << 20
	files := 2 * int64(c.Files)
	bytes := max(c.Size, files*largestFile)
	return room{max(bytes, bytes+margin), files + 1} // the sum may overflow
}

// checkRoom refuses a run that would fill the file system.
func (s *soak) checkRoom() error {
	dir := filepath.Dir(s.scratch)
	free, err := freeRoom(s.scratch)
	if errors.Is(err, errors.ErrUnsupported) {
		return nil
	} else if err != nil {
		return fmt.Errorf("cannot tell the free space in %s: %w", dir, err)
	}
	return s.need().fits(free, dir)
}

func (need room) fits(free room, dir string) error {
	const remedy = "name another folder with --dir, or lower --size and --files"
	switch {
	case free.bytes < need.bytes:
		return fmt.Errorf("%s has %s free, and this needs %s: %s", dir, size.Format(free.bytes), size.Format(need.bytes), remedy)
	case free.files >= 0 && free.files < need.files:
		return fmt.Errorf("%s has room for %d more files, and this needs %d: %s", dir, free.files, need.files, remedy)
	}
	return nil
}
