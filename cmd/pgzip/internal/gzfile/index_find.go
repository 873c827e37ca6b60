package gzfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/format/gzindex"
)

// What is added to the name of a gzip file to name its indexes.
const (
	indexSuffix = ".pgzi"
	gziSuffix   = ".gzi" // bgzip's
)

// ErrLeftoverIndex is the remark about an index whose file is decompressed in place. It is
// true only once the result says that the file was removed.
const ErrLeftoverIndex Remark = ": index of a removed file; you can delete it"

var errNotRegular = errors.New("an index works only with regular files")

func isIndexName(name string) bool {
	return strings.HasSuffix(name, indexSuffix) || strings.HasSuffix(name, gziSuffix)
}

// indexName returns where the index of a gzip file is kept.
func (o *Options) indexName(file string) string { return cmp.Or(o.IndexFile, file+indexSuffix) }

// A storedIndex is an index file that is open.
type storedIndex struct {
	*io.SectionReader
	io.Closer
}

func openIndex(name string) (*storedIndex, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, err
	}
	if !isRegular(info) { // opening a FIFO would wait for a writer
		return nil, errNotRegular
	}
	file, err := openInput(name, true)
	if err != nil {
		return nil, err
	}
	if info, err = file.Stat(); err != nil {
		_ = file.Close()
		return nil, err
	}
	return &storedIndex{io.NewSectionReader(file, 0, info.Size()), file}, nil
}

// isAbsent reports whether err only says that a file has no index beside it.
func (j *job) isAbsent(err error) bool {
	return j.IndexFile == "" && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG))
}

// randomAccess returns the open input as the index needs it.
func (j *job) randomAccess(file fs.File) (*io.SectionReader, error) {
	at, ok := file.(io.ReaderAt)
	if !ok || !isRegular(j.info) {
		return nil, errNotRegular
	}
	return io.NewSectionReader(at, 0, j.info.Size()), nil
}

// indexCommand returns the command that makes the input's index.
func (j *job) indexCommand() string {
	command := "pgzip --index "
	if j.IndexFile != "" {
		command += "--index-file " + shellWord(j.IndexFile) + " "
	}
	if j.Stdin {
		return command + "FILE.gz"
	}
	return command + shellWord(j.Input)
}

func shellWord(name string) string {
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	if strings.ContainsAny(name, " \t\n!\"#$&'()*;<>?[\\]^`{|}~") {
		return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	return name
}

// withCure adds the next step to an error that blames an index.
func (j *job) withCure(err error) error {
	if !errors.Is(err, gzindex.ErrIndex) {
		return err
	}
	return fmt.Errorf("%w; to make a new one, run: %s", err, j.indexCommand())
}

// listFromIndex returns a transform that takes the totals from the input's index, and
// decodes only if there is no usable one.
func (j *job) listFromIndex(decode transform) transform {
	if j.Stdin || !isRegular(j.info) {
		return decode
	}
	return func(dst io.Writer) (format.Totals, error) {
		name := j.indexName(j.Input)
		totals, err := j.indexedTotals(name)
		if err == nil || errors.Is(err, format.ErrTrailingGarbage) {
			return totals, err
		}
		if !j.isAbsent(err) {
			j.note(Notice, name, j.withCure(err))
		}
		return decode(dst)
	}
}

func (j *job) indexedTotals(name string) (format.Totals, error) {
	stored, err := openIndex(name)
	if err != nil {
		return format.Totals{}, err
	}
	defer func() { _ = stored.Close() }() // it was only read
	file, err := j.openFile()             // the prefetcher has the other descriptor
	if err != nil {
		return format.Totals{}, err
	}
	defer func() { _ = file.Close() }()
	section, err := j.randomAccess(file)
	if err != nil {
		return format.Totals{}, err
	}
	index, err := gzindex.Open(section, stored)
	if err != nil {
		return format.Totals{}, err
	}
	return index.Totals()
}

// noteIndexes mentions the indexes that removing a decompressed input will leave over.
func (j *job) noteIndexes() {
	if j.Action != Decompress || j.output == nil || j.output.KeepInput {
		return
	}
	names := []string{j.Input + indexSuffix}
	if j.Header.Format == format.BGZF {
		names = append(names, j.Input+gziSuffix)
	}
	for _, name := range names {
		if _, err := os.Lstat(name); err == nil {
			j.note(Notice, name, ErrLeftoverIndex)
		}
	}
}
