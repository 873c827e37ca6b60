package soak

import (
	"bytes"
	"io"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

// A cycle is endless data that repeats one sample. Making and checking it then
// cost a copy and a comparison, where generating all of it would be the bottleneck.
//
// The sample is far longer than deflate's window, so repeating it makes
// compression no easier. Its length is odd, so buffers of a power of two that
// are lost, repeated or swapped do not put equal bytes in the same place.
type cycle []byte

// partLength is how much of each kind of data the sample holds. It is odd, as is the number of kinds.
const partLength = 1<<19 + 1

func newCycle(seed uint64) cycle {
	var sample cycle
	for _, kind := range []corpus.Kind{corpus.Source, corpus.Binary, corpus.Log, corpus.FASTQ, corpus.Random} {
		sample = append(sample, corpus.Bytes(kind, seed, partLength)...)
	}
	return sample
}

// from returns the bytes from off up to the end of the sample.
func (c cycle) from(off int64) []byte { return c[off%int64(len(c)):] }

// ReadAt always fills p.
func (c cycle) ReadAt(p []byte, off int64) (int, error) {
	for n := 0; n < len(p); {
		n += copy(p[n:], c.from(off+int64(n)))
	}
	return len(p), nil
}

// An extent is a range of a cycle: the contents of one file.
type extent struct {
	data        cycle
	start, size int64
}

// compare reads r to its end. Unless it holds just the extent, the error is a fault.
func (e extent) compare(r io.Reader, buffer []byte) error {
	for seen := int64(0); ; {
		n, err := r.Read(buffer)
		if same := e.matching(buffer[:min(int64(n), e.size-seen)], seen); same < n {
			if seen+int64(same) == e.size {
				return launch.Faultf("more came back than the %d bytes that went in", e.size)
			}
			return launch.Faultf("what came back differs at offset %d", seen+int64(same))
		}
		seen += int64(n)
		switch {
		case err == io.EOF && seen < e.size:
			return launch.Faultf("only %d of %d bytes came back", seen, e.size)
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		}
	}
}

// matching returns how many leading bytes of p equal those at off.
func (e extent) matching(p []byte, off int64) (same int) {
	for same < len(p) {
		want := e.data.from(e.start + off + int64(same))
		want = want[:min(len(want), len(p)-same)]
		if !bytes.HasPrefix(p[same:], want) {
			for i := 0; p[same] == want[i]; i++ {
				same++
			}
			break
		}
		same += len(want)
	}
	return same
}
