package gzindex

import (
	"bytes"
	stdgzip "compress/gzip"
	"context"
	"errors"
	"io"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

// A failer is a *testing.T or a *rapid.T.
type failer interface {
	Helper()
	Fatalf(string, ...any)
}

func must(t failer, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatalf("%v", err)
	}
}

// spansOf returns a spacing with spans of about n plain bytes, whatever they cost.
func spansOf(n int) *spacing {
	return &spacing{
		plain: int64(n), plainIfFree: int64(n/4 + 1), maxPacked: int64(2 * n),
		offerPlain: n/4 + 1, offerLeast: 1, offerMost: 600 + n/4,
		markerSegment: n/8 + 1, bgzfSegment: n/2 + 1, maxSegment: 8*n + 64, serialSegment: 3*n + 1,
	}
}

func build(t failer, packed []byte, opts BuildOptions) []byte {
	t.Helper()
	var index bytes.Buffer
	_, err := Build(context.Background(), &index, bytes.NewReader(packed), opts)
	must(t, err)
	return index.Bytes()
}

func open(t failer, packed, index []byte) *Index {
	t.Helper()
	x, err := Open(bytes.NewReader(packed), bytes.NewReader(index))
	must(t, err)
	return x
}

type copier interface {
	Copy(context.Context, io.Writer, Range, CopyOptions) (int64, error)
}

func read(x copier, r Range, threads int) ([]byte, error) {
	var out bytes.Buffer
	n, err := x.Copy(context.Background(), &out, r, CopyOptions{Threads: threads})
	if n != int64(out.Len()) {
		return nil, errors.New("Copy returns a wrong count")
	}
	return out.Bytes(), err
}

func expect(t failer, x copier, r Range, threads int, want []byte) {
	t.Helper()
	if got, err := read(x, r, threads); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%+v on %d threads: %d bytes, %v; want %d bytes", r, threads, len(got), err, len(want))
	}
}

func lines(plain []byte) [][]byte { return slices.Collect(bytes.Lines(plain)) }

// stdMember compresses with compress/gzip.
func stdMember(t failer, plain []byte, level int) []byte {
	var packed bytes.Buffer
	w, err := stdgzip.NewWriterLevel(&packed, level)
	must(t, err)
	_, err = w.Write(plain)
	must(t, err, w.Close())
	return packed.Bytes()
}

const (
	plainHeader = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03"
	bgzfHeader  = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"
	emptyBlock  = "\x00\x00\x00\xff\xff"
)

func frame(header string, deflated, plain []byte) []byte {
	return le.AppendUint32(le.AppendUint32(append([]byte(header), deflated...), crc.Update(0, plain)), uint32(len(plain)))
}

var testEncoder = deflate.NewEncoder(deflate.Options{Level: 2})

// markedMember has a marker after each piece. It lies if the pieces are given a history.
func markedMember(plain []byte, piece, history int) []byte {
	var deflated []byte
	for at := 0; ; at += piece {
		from, end := max(at-history, 0), min(at+piece, len(plain))
		deflated = testEncoder.Encode(deflated, plain[from:end], at-from, end == len(plain))
		if end == len(plain) {
			return frame(plainHeader, deflated, plain)
		}
		deflated = append(deflated, emptyBlock...)
	}
}

func bgzfFile(plain []byte, memberSize int) (packed []byte) {
	for _, data := range append(slices.Collect(slices.Chunk(plain, memberSize)), nil) {
		member := frame(bgzfHeader+"..", testEncoder.Encode(nil, data, 0, true), data)
		le.PutUint16(member[len(bgzfHeader):], uint16(len(member)-1))
		packed = append(packed, member...)
	}
	return packed
}

func runTool(t *testing.T, stdin []byte, name string, args ...string) []byte {
	t.Helper()
	cmd := exec.Command(testenv.Tool(t, name), args...)
	cmd.Stdin = bytes.NewReader(stdin)
	out, err := cmd.Output()
	must(t, err)
	return out
}

// A meter counts what is read of a file.
type meter struct {
	File
	bytes, reads atomic.Int64
}

func (m *meter) ReadAt(p []byte, offset int64) (int, error) {
	m.reads.Add(1)
	m.bytes.Add(int64(len(p)))
	return m.File.ReadAt(p, offset)
}

// checkpoints returns the checkpoints of all spans that start inside a member.
func checkpoints(t failer, x *Index) (all []checkpoint) {
	for i := range x.spans {
		var c cursor
		must(t, c.load(x, i, nil))
		if point, ok := decodeCheckpoint(c.stored, make([]byte, maxCheckpointData), &c.inflater); ok {
			all = append(all, point)
		}
	}
	return all
}
