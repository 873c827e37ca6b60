package gzfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"strings"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/format/gzindex"
	"github.com/headstart/headstart/prefetch"
)

// A Selection is what is wanted of each file's plain data: a part if Parts is not 0, or else Range.
type Selection struct {
	Range                    gzindex.Range
	Part, Parts, RecordLines int64
}

// RunRanges is Run for ranges. It decompresses to standard output, whatever the options say.
func RunRanges(ctx context.Context, operands iter.Seq[string], want Selection, options Options, env Env) error {
	options.Action, options.ToStdout = Decompress, true
	return oneByOne(ctx, operands, options, env, func(j *job, meter *inputMeter) {
		if j.walked && j.obstacle == nil && j.compressedSuffix(j.Input, true) == "" {
			j.note(Notice, j.Input, ErrUnknownSuffix)
		} else if file := j.openNow(); file != nil {
			defer j.closeInput(file)
			(&rangeJob{j, want, file, meter}).work()
		}
	})
}

type rangeJob struct {
	*job
	want  Selection
	file  fs.File
	meter *inputMeter
}

func (r *rangeJob) work() {
	for _, name := range r.candidates() {
		err := r.copyThrough(name)
		switch {
		case err == nil:
			return
		case r.isAbsent(err):
			continue
		case r.IndexFile != "" || r.want.Parts != 0:
			r.note(Failure, name, r.withCure(err))
			return
		}
		r.note(Notice, name, r.withCure(err))
		break // if one index is stale, a .gzi may be too, and could not show it
	}
	if r.want.Parts != 0 {
		r.note(Failure, r.Input, fmt.Errorf("--part needs an index; to make one, run: %s", r.indexCommand()))
		return
	}
	r.readInOrder(r.file, r.meter, r.copyFromStart)
}

// candidates returns the names under which to look for an index, the best first.
func (r *rangeJob) candidates() []string {
	switch {
	case r.IndexFile != "":
		return []string{r.IndexFile}
	case r.Stdin || !isRegular(r.info):
		return nil
	case r.want.Parts == 0 && r.want.Range.CountsBytes():
		return []string{r.Input + indexSuffix, r.Input + gziSuffix}
	}
	return []string{r.Input + indexSuffix}
}

type rangeCopier interface {
	Copy(context.Context, io.Writer, gzindex.Range, gzindex.CopyOptions) (int64, error)
}

// copyThrough does the job with an index. Its error says why that could not be opened.
func (r *rangeJob) copyThrough(name string) error {
	stored, err := openIndex(name)
	if err != nil {
		return err
	}
	defer func() { _ = stored.Close() }() // it was only read
	section, err := r.randomAccess(r.file)
	if err != nil {
		return err
	}
	// The kernel's read-ahead may be many MiB on a network mount.
	setKernelReadAhead(r.file, false)
	defer setKernelReadAhead(r.file, true)
	index, wanted, err := r.parse(name, meteredFile{section, r.meter}, stored)
	if err != nil {
		return err
	}
	readAhead := func(spans *io.SectionReader) (io.ReadCloser, error) {
		setKernelReadAhead(r.file, true)
		_, start, size := spans.Outer()
		return r.meter.watch(prefetch.NewReaderAt(r.ctx, io.NewSectionReader(section, start, size), size, r.Prefetch))
	}
	r.apply(func(dst io.Writer) (format.Totals, error) {
		n, err := index.Copy(r.ctx, dst, wanted, gzindex.CopyOptions{Threads: r.Codec.Threads, ReadAhead: readAhead})
		return format.Totals{Plain: n}, r.withCure(err)
	}, r.env.Stdout)
	return nil
}

func (r *rangeJob) parse(name string, file gzindex.File, stored *storedIndex) (rangeCopier, gzindex.Range, error) {
	wanted := r.want.Range
	if strings.HasSuffix(name, gziSuffix) && !gzindex.IsIndex(stored) {
		if r.want.Parts != 0 || !wanted.CountsBytes() {
			return nil, wanted, errors.New("a .gzi serves only for --offset and --length")
		}
		gzi, err := gzindex.OpenGZI(file, stored)
		return gzi, wanted, err
	}
	index, err := gzindex.Open(file, stored)
	if err == nil && r.want.Parts != 0 {
		wanted = index.Part(r.want.Part, r.want.Parts, r.want.RecordLines)
	}
	return index, wanted, err
}

func (r *rangeJob) copyFromStart(input *prefetch.Reader) {
	decoder := format.NewReader(input, r.Codec.Threads)
	defer decoder.Close()
	decode := r.startDecoding(decoder)
	if decode == nil {
		return
	}
	r.apply(func(dst io.Writer) (format.Totals, error) {
		n, err := gzindex.Filter(dst, r.want.Range, func(w io.Writer) error {
			_, err := decode(w)
			return err
		})
		return format.Totals{Plain: n}, err
	}, r.env.Stdout)
}
