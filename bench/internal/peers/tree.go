package peers

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/netmount"
)

// treeSuffix ends the name of every copy, so that no tool passes over one that
// is named like a compressed file.
const treeSuffix = ".in"

// inPlace times a tool on a fresh copy of the input's folder.
func (r *runner) inPlace(ctx context.Context) (_ launch.Usage, err error) {
	tree := filepath.Join(r.input.scratch, "tree")
	defer func() { err = errors.Join(err, os.RemoveAll(tree)) }()
	copies := within(tree, r.input.files)
	for i, original := range r.stage.files {
		if err := os.MkdirAll(filepath.Dir(copies[i]), 0o700); err != nil {
			return launch.Usage{}, err
		}
		if err := trial.Reading(original, func(f *os.File) error { return trial.Create(ctx, copies[i]+treeSuffix, f) }); err != nil {
			return launch.Usage{}, err
		}
	}
	if err := trial.Flush(tree); err != nil { // or a tool that syncs would pay for the copy too
		return launch.Usage{}, err
	}
	used, err := r.compressTree(ctx, tree)
	if err != nil {
		return launch.Usage{}, err
	}
	var plain, packed trial.Digest
	for i := 0; i < len(copies) && err == nil; i++ {
		name := copies[i] + treeSuffix
		err = trial.Reading(name+".gz", func(f *os.File) error { return trial.Gunzip(ctx, &plain, io.TeeReader(f, &packed)) })
		if _, statErr := os.Lstat(name); err == nil && !errors.Is(statErr, fs.ErrNotExist) {
			err = errors.New(r.input.files[i] + " was not removed")
		}
	}
	return used, r.accept(plain, packed.Bytes, err)
}

// compressTree runs the tool on a folder. Under a network condition, its input and its output both cross the link.
func (r *runner) compressTree(ctx context.Context, tree string) (launch.Usage, error) {
	opts, remote := disk.Network(r.condition, r.Overrides, r.RcloneFlags)
	if !remote {
		return r.command([]string{tree}).Run(ctx)
	}
	opts.Writable = true
	m, err := netmount.Start(tree, opts)
	if err != nil {
		return launch.Usage{}, err
	}
	before := m.Counts()
	used, err := r.command([]string{m.Dir}).Run(ctx)
	r.requests = append(r.requests, m.Counts().Since(before).Requests)
	return used, errors.Join(err, m.Close())
}
