package soak

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/trial"
)

const (
	filesPerFolder = 1000
	largestFile    = 8 << 10
	// sizeStride is a prime. File i has i strides of bytes, wrapped around at
	// largestFile, so that every folder holds a like mix of sizes.
	sizeStride = 5059
)

// A fileTree is files that are numbered from 0, in folders below root. Their
// names and contents follow from their numbers, so that it takes no memory.
type fileTree struct {
	root  string
	files int64
	data  cycle
}

func folderName(file int64) string { return fmt.Sprintf("folder %d", file/filesPerFolder) }

func fileName(file int64) string { return fmt.Sprintf("file %d.dat", file) }

func (t fileTree) path(file int64) string {
	return filepath.Join(t.root, folderName(file), fileName(file))
}

func (t fileTree) contents(file int64) extent {
	return extent{t.data, file * largestFile, file * sizeStride % (largestFile + 1)}
}

// sendTree times pgzip -r and pgzip -d -r on a new tree of so many files.
func (s *soak) sendTree(ctx context.Context, files int64) (r row, err error) {
	r = row{workload: tree, files: files}
	t := fileTree{filepath.Join(s.scratch, "tree"), files, s.data}
	s.meter.Begin("tree: writing  ")
	if r.bytes, err = t.create(ctx); err != nil {
		return r, err
	}
	s.meter.Begin("tree: sending  ")
	if r.compress, err = t.convert(ctx, ".gz", s.pgzip, "-r"); err != nil {
		return r, err
	}
	if r.decompress, err = t.convert(ctx, "", s.pgzip, "-d", "-r"); err != nil {
		return r, err
	}
	r.wall = r.compress.Wall + r.decompress.Wall
	s.meter.Begin("tree: comparing")
	if err := t.compare(ctx); err != nil {
		return r, err
	}
	return r, os.RemoveAll(t.root)
}

func (t fileTree) create(ctx context.Context) (bytes int64, err error) {
	buffer := make([]byte, largestFile)
	for file := range t.files {
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if file%filesPerFolder == 0 {
			if err := os.MkdirAll(filepath.Dir(t.path(file)), 0o700); err != nil {
				return 0, err
			}
		}
		contents := t.contents(file)
		n, _ := t.data.ReadAt(buffer[:contents.size], contents.start) // cannot fail
		if err := os.WriteFile(t.path(file), buffer[:n], 0o600); err != nil {
			return 0, err
		}
		bytes += contents.size
	}
	return bytes, nil
}

// convert runs a program on the tree, which must then hold each file under its name with suffix, and nothing else.
func (t fileTree) convert(ctx context.Context, suffix string, args ...string) (launch.Usage, error) {
	if err := trial.Flush(t.root); err != nil { // pgzip syncs, and would pay for what was written before
		return launch.Usage{}, err
	}
	used, err := launch.Command{Args: append(args, t.root)}.Run(ctx)
	if err == nil {
		err = t.checkNames(suffix)
	}
	if err != nil {
		return used, fmt.Errorf("%v: %w", launch.Command{Args: args}, err)
	}
	return used, nil
}

func (t fileTree) checkNames(suffix string) error {
	folders := map[string]bool{}
	for first := int64(0); first < t.files; first += filesPerFolder {
		folders[folderName(first)] = true
	}
	if err := t.checkFolder(".", folders, os.ModeDir); err != nil {
		return err
	}
	for first := int64(0); first < t.files; first += filesPerFolder {
		names := map[string]bool{}
		for file := first; file < min(first+filesPerFolder, t.files); file++ {
			names[fileName(file)+suffix] = true
		}
		if err := t.checkFolder(folderName(first), names, 0); err != nil {
			return err
		}
	}
	return nil
}

// checkFolder wants just the given names, all of one type (0 for regular files). It uses up the set.
func (t fileTree) checkFolder(folder string, wanted map[string]bool, kind os.FileMode) error {
	entries, err := os.ReadDir(filepath.Join(t.root, folder))
	if errors.Is(err, os.ErrNotExist) {
		return launch.Faultf("the tree is missing")
	} else if err != nil {
		return err
	}
	for _, entry := range entries {
		if !wanted[entry.Name()] || entry.Type() != kind {
			return launch.Faultf("%s should not be there", filepath.Join(folder, entry.Name()))
		}
		delete(wanted, entry.Name())
	}
	if len(wanted) > 0 {
		return launch.Faultf("%s is missing", filepath.Join(folder, slices.Min(slices.Collect(maps.Keys(wanted)))))
	}
	return nil
}

func (t fileTree) compare(ctx context.Context) error {
	buffer := make([]byte, largestFile)
	for file := range t.files {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err := trial.Reading(t.path(file), func(f *os.File) error { return t.contents(file).compare(f, buffer) }); err != nil {
			return fmt.Errorf("%s: %w", filepath.Join(folderName(file), fileName(file)), err)
		}
	}
	return nil
}
