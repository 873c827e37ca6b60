// Package corpus generates data that compresses as real files do, for tests
// and benchmarks. A kind and a seed give the same bytes on every platform,
// however they are read.
package corpus

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A Kind is a family of files.
type Kind int

const (
	Source Kind = iota // program text with comments
	Binary             // executables: machine code, tables, names and packed sections
	Log                // a web server's access log, mixed with an application's
	FASTQ              // sequencing reads with their qualities
	Random             // incompressible bytes
)

// Kinds lists every kind.
var Kinds = []Kind{Source, Binary, Log, FASTQ, Random}

var kindNames = []string{"source", "binary", "log", "fastq", "random"}

func (k Kind) String() string {
	if k < 0 || int(k) >= len(kindNames) {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return kindNames[k]
}

// ParseKind is the inverse of [Kind.String].
func ParseKind(name string) (Kind, error) {
	i := slices.Index(kindNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown kind of data %q: use one of %s", name, strings.Join(kindNames, ", "))
	}
	return Kind(i), nil
}

// A generator appends its next record, such as a function or a log line.
type generator func(dst []byte) []byte

// New returns an endless stream, whose Read always fills its argument.
// It panics if kind is not one of [Kinds].
func New(kind Kind, seed uint64) io.Reader {
	r := &dice{state: seed}
	r.state = r.next() + uint64(kind) // so that neighbouring seeds share nothing
	switch kind {
	case Source:
		return &stream{generate: newSource(r)}
	case Binary:
		return &stream{generate: newExecutable(r)}
	case Log:
		return &stream{generate: newLog(r)}
	case FASTQ:
		return &stream{generate: newSequencer(r)}
	case Random:
		return &stream{generate: func(dst []byte) []byte { return r.appendNoise(dst, 4096) }}
	}
	panic("corpus: unknown " + kind.String())
}

// Bytes returns the first n bytes of [New].
func Bytes(kind Kind, seed uint64, n int) []byte {
	data := make([]byte, n)
	_, _ = New(kind, seed).Read(data) // fills data, and cannot fail
	return data
}

type stream struct {
	generate generator
	record   []byte
	unread   []byte // the tail of record
}

func (s *stream) Read(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if len(s.unread) == 0 {
			s.record = s.generate(s.record[:0])
			s.unread = s.record
		}
		n := copy(rest, s.unread)
		rest, s.unread = rest[n:], s.unread[n:]
	}
	return len(p), nil
}

// dice is the SplitMix64 generator, with the distributions that the kinds
// share. It uses integers alone, since floating point differs between CPUs.
type dice struct{ state uint64 }

func (d *dice) next() uint64 {
	d.state += 0x9e3779b97f4a7c15
	z := d.state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// below is uniform over [0, n).
func (d *dice) below(n int) int { return int(d.next() >> 32 * uint64(n) >> 32) }

func (d *dice) percent(p int) bool { return d.below(100) < p }

// rank is skewed over [0, n) much as word frequencies are: the fourth power
// of a uniform draw gives half of its weight to the first sixteenth.
func (d *dice) rank(n int) int {
	u := d.next() >> 32
	u = u * u >> 32
	u = u * u >> 32
	return int(u * uint64(n) >> 32)
}

func (d *dice) appendNoise(dst []byte, n int) []byte {
	end := len(dst) + n
	for len(dst) < end {
		dst = binary.LittleEndian.AppendUint64(dst, d.next())
	}
	return dst[:end]
}

// popular picks an item, the early ones far more often.
func popular[T any](d *dice, items []T) T { return items[d.rank(len(items))] }

// uniform picks any item.
func uniform[T any](d *dice, items []T) T { return items[d.below(len(items))] }

// several collects n results of one.
func several[T any](n int, one func() T) []T {
	items := make([]T, n)
	for i := range items {
		items[i] = one()
	}
	return items
}
