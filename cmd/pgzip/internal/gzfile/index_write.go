package gzfile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/format/gzindex"
	"github.com/headstart/headstart/internal/sys/filestate"
	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/prefetch"
)

// RunIndex is Run for --index. A file that is compressed already gets an index and is left
// alone. Any other is compressed and indexed in one pass, unless the action is Test.
func RunIndex(ctx context.Context, operands iter.Seq[string], options Options, env Env) error {
	var checking *run // the same run with the rules of Test, which accept links
	return oneByOne(ctx, operands, options, env, func(j *job, meter *inputMeter) {
		if checking == nil {
			options.Action, options.Recursive = Test, false // -r would skip a name without a suffix
			checking = newRun(options, env)
			checking.ctx, checking.replacer = j.ctx, j.replacer
		}
		if j.obstacle == nil && !j.Stdin && j.isCompressed() {
			j.run = checking
		}
		file := j.openNow()
		if file == nil {
			return
		}
		defer j.closeInput(file)
		j.readInOrder(file, meter, (&indexer{job: j}).work)
	})
}

// isCompressed also looks at the contents, for names such as .bgz and .bam.
func (j *job) isCompressed() bool {
	if j.compressedSuffix(j.Input, j.walked) != "" {
		return true
	}
	if info, err := inherited.Stat(j.Input); err != nil || !isRegular(info) {
		return false
	}
	file, err := openInput(j.Input, true)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	const gzipStart = "\x1f\x8b\x08"
	start := make([]byte, len(gzipStart))
	n, _ := file.ReadAt(start, 0)
	return string(start[:n]) == gzipStart
}

// An indexer writes the indexes of one job.
type indexer struct {
	*job
	files []*indexOutput // ours, and then perhaps a .gzi
}

type indexOutput struct {
	*replace.Output
	name string
	err  error // of a write
}

func (o *indexOutput) Write(p []byte) (n int, err error) {
	n, o.err = o.Output.Write(p)
	return n, o.err
}

func (x *indexer) work(input *prefetch.Reader) {
	if x.create() {
		x.convert(input)
	}
	// The gzip file comes first, so that an older one never gets the new one's index.
	if x.output != nil {
		x.noteCommit(x.replacer.Commit(x.output)[0])
	}
	for _, file := range x.files {
		x.commit(file)
	}
	if x.Action == Test {
		x.Output, x.Indexed = x.indexName(x.Input), true
	}
}

// create starts the indexes, and reports whether it could.
func (x *indexer) create() bool {
	packed, isNamed := x.Input, !x.Stdin
	if x.Action == Compress {
		packed, isNamed = x.Output, x.makesFile()
	}
	names := []string{x.indexName(packed)}
	switch {
	case !isNamed && x.IndexFile == "":
		x.note(Failure, x.Input, errors.New("the compressed data has no file name: add --index-file PATH"))
		return false
	case isNamed && x.Format == format.BGZF:
		names = append(names, packed+gziSuffix)
	}
	if x.IndexFile != "" && x.isTaken(x.IndexFile, packed) {
		x.note(Failure, x.IndexFile, errors.New("the index needs a name of its own"))
		return false
	}
	model := replace.Input{Name: x.Input, Info: x.info}
	if x.Action == Compress && !isRegular(x.info) && isRegular(x.env.StdoutInfo) {
		model.Info = x.env.StdoutInfo // with a pipe's permissions, only its owner could use the index
	}
	for _, name := range names {
		output, err := x.replacer.Create(name, model, x.Force || holdsIndex(name))
		if errors.Is(err, fs.ErrExist) {
			err = errors.New("exists and is not an index; use -f to overwrite it")
		}
		if err != nil {
			x.note(Failure, name, err)
			return false
		}
		x.files = append(x.files, &indexOutput{Output: output, name: name})
	}
	return true
}

// isTaken reports whether an index of that name would replace the gzip file, or a device.
func (x *indexer) isTaken(name, packed string) bool {
	if info, err := os.Stat(name); err == nil && (!isRegular(info) || isSameFile(info, x.info) || isSameFile(info, x.env.StdoutInfo)) {
		return true
	}
	// The output may not exist yet, and the file system may ignore case.
	dir, dirErr := os.Stat(filepath.Dir(name))
	packedDir, packedErr := os.Stat(filepath.Dir(packed))
	return dirErr == nil && packedErr == nil && os.SameFile(dir, packedDir) && strings.EqualFold(filepath.Base(name), filepath.Base(packed))
}

func isSameFile(a, b fs.FileInfo) bool { return b != nil && filestate.Same(a, b) }

// holdsIndex reports whether a file is an index, which is replaced without -f.
func holdsIndex(name string) bool {
	stored, err := openIndex(name)
	if err != nil {
		return false
	}
	defer func() { _ = stored.Close() }() // it was only read
	if gzindex.IsIndex(stored) || stored.Size() == 0 {
		return true
	}
	_, err = gzindex.OpenGZI(nil, stored)
	return err == nil && strings.HasSuffix(name, gziSuffix)
}

func (x *indexer) convert(input *prefetch.Reader) {
	options := gzindex.BuildOptions{Threads: x.Codec.Threads}
	if len(x.files) > 1 {
		options.GZI = x.files[1]
	}
	index := func(io.Writer) (format.Totals, error) { return gzindex.Build(x.ctx, x.files[0], input, options) }
	compress := func(dst io.Writer) (format.Totals, error) {
		builder := gzindex.NewBuilder(x.ctx, x.files[0], options)
		totals, err := format.Write(x.ctx, io.MultiWriter(dst, builder), input, x.newHeader(), x.compressor)
		if err == nil {
			_, err = builder.Finish()
		}
		return totals, err
	}
	switch {
	case x.Action == Test:
		x.apply(index, io.Discard)
	case x.makesFile():
		x.toFile(compress)
	default:
		x.toStdout(compress, input)
	}
	for _, file := range x.files {
		for i, p := range x.Problems {
			if file.err != nil && errors.Is(p.Err, file.err) {
				x.Problems[i].Name = file.name // the input was blamed
			}
		}
	}
}

// commit gives an index its name if the job is done, and else discards it.
func (x *indexer) commit(file *indexOutput) {
	defer x.noteLeftovers(file.Output)
	if !x.Done {
		file.Discard()
		return
	}
	file.KeepInput = true
	file.Finish(time.Now())
	switch err := x.replacer.Commit(file.Output)[0]; {
	case err == nil:
	case !errors.Is(err, replace.ErrChanged):
		x.note(Failure, file.name, err)
		x.Done = x.Action == Compress
	case x.Action == Test && !x.Stdin: // any other index describes what was written
		x.note(Warning, x.Input, err)
	}
}
