package peers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

// SmallFiles is the kind of data that is a folder of source files.
const SmallFiles = "small"

// An input is a file, or all regular files below a folder.
type input struct {
	name            string
	folder          bool
	slowStorageOnly bool // only models and network mounts, one level and one number of cores
	root            string
	files           []string // relative to root
	size            int64

	scratch  string                      // what is made for it; removed after its last scenario
	generate func(context.Context) error // nil for the files of a user
	digest   trial.Digest                // of the files, joined; zero until prepare
}

func (t *comparison) inputs() ([]*input, error) {
	var inputs []*input
	add := func() *input {
		in := &input{scratch: filepath.Join(t.scratch, strconv.Itoa(len(inputs)))}
		inputs = append(inputs, in)
		return in
	}
	for _, name := range t.Files {
		if err := add().find(name); err != nil {
			return nil, err
		}
	}
	for _, name := range t.Data {
		if name == SmallFiles {
			add().planSmallFiles(t.Count, t.Seed)
			continue
		}
		kind, err := corpus.ParseKind(name)
		if err != nil {
			return nil, err
		}
		add().plan(kind, t.Seed, []int64{t.Size})
	}
	if len(inputs) == 0 {
		add().plan(corpus.Source, t.Seed, []int64{t.Size})
		small := add()
		small.planSmallFiles(t.Count, t.Seed)
		small.slowStorageOnly = !slices.Contains(t.Ops, Tree)
	}
	return inputs, nil
}

// find lists a user's file or folder, and checks that all of it can be read.
func (in *input) find(name string) error {
	info, err := os.Stat(name)
	if err != nil {
		return err
	}
	path, err := filepath.EvalSymlinks(name) // a link could lead around a model disk
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return err
	}
	in.name, in.folder = name, info.IsDir()
	if !in.folder {
		f, size, err := trial.OpenInput(name)
		if err != nil {
			return err
		}
		in.root, in.files, in.size = filepath.Dir(path), []string{filepath.Base(path)}, size
		return f.Close()
	}
	in.root = path
	err = filepath.WalkDir(path, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		f, err := os.Open(file)
		if err != nil {
			return err
		}
		info, err := f.Stat()
		relative, relErr := filepath.Rel(path, file)
		if err == nil {
			in.files, in.size = append(in.files, relative), in.size+info.Size()
		}
		return errors.Join(err, relErr, f.Close())
	})
	if err == nil && in.size == 0 {
		err = fmt.Errorf("%s: holds no data, so there is nothing to measure", name)
	}
	return err
}

// planSmallFiles draws sizes from 1 to 64 KiB, most of them small.
func (in *input) planSmallFiles(count int, seed uint64) {
	dice := rand.New(rand.NewPCG(seed, 0))
	sizes := make([]int64, count)
	for i := range sizes {
		least := int64(1024) << dice.IntN(6)
		sizes[i] = least + dice.Int64N(least)
	}
	in.plan(corpus.Source, seed, sizes)
	in.name, in.folder = fmt.Sprintf("%d small files", count), true
}

// plan leaves the making of the files until their first scenario.
func (in *input) plan(kind corpus.Kind, seed uint64, sizes []int64) {
	in.name, in.root = "generated "+kind.String(), in.scratch
	for i, size := range sizes {
		in.files, in.size = append(in.files, fmt.Sprintf("%v-%d", kind, i)), in.size+size
	}
	in.generate = func(ctx context.Context) error {
		data := corpus.New(kind, seed)
		for i, file := range within(in.root, in.files) {
			if err := trial.Create(ctx, file, io.LimitReader(data, sizes[i])); err != nil {
				return err
			}
		}
		return trial.Flush(in.root)
	}
}

func (in *input) prepare(ctx context.Context) error {
	if in.digest.Bytes > 0 {
		return nil
	}
	if err := os.Mkdir(in.scratch, 0o700); err != nil {
		return err
	}
	if in.generate != nil {
		if err := in.generate(ctx); err != nil {
			return err
		}
	}
	for _, file := range within(in.root, in.files) {
		if err := trial.Reading(file, func(f *os.File) error {
			_, err := trial.Copy(ctx, &in.digest, f)
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

// pack has a tool compress the input, in place of what another made. It returns the file's name in scratch.
func (in *input) pack(ctx context.Context, tool Tool, cores int) (string, error) {
	const name, usualLevel = "packed.gz", 6
	out, err := os.Create(filepath.Join(in.scratch, name))
	if err != nil {
		return "", err
	}
	sc := scenario{op: Compress, level: min(usualLevel, tool.program().top), cores: cores}
	_, err = launch.Command{Args: tool.arguments(sc, within(in.root, in.files)), Stdout: out}.Run(ctx)
	if err = errors.Join(err, out.Sync(), out.Close()); err != nil {
		return "", fmt.Errorf("%s could not compress %s: %w", tool, in.name, err)
	}
	return name, nil
}

func within(root string, files []string) []string {
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = filepath.Join(root, file)
	}
	return paths
}
