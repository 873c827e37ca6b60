package trace

import (
	"encoding/binary"
	"fmt"
	"os"
)

// batchReads is how many reads gather in memory, at 16 bytes each, before they move to the spool.
const batchReads = 1 << 16

// A spool keeps reads in a temporary file, so that memory does not grow with the
// length of a log. A replay takes many passes, and the log itself would not do for
// them: it may be a pipe, it may grow, and parsing it costs more than a pass does.
type spool struct {
	file    *os.File
	named   bool  // the system could not remove the file while it is open
	batches []int // the length of each, in bytes
	reads   int
	encoded []byte
}

// add appends a batch of reads, as pairs of varints.
func (s *spool) add(batch []Read) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "headstart-trace-"); err != nil {
			return spoolError(err)
		}
		s.named = os.Remove(s.file.Name()) != nil
	}
	s.encoded = s.encoded[:0]
	for _, r := range batch {
		s.encoded = binary.AppendUvarint(binary.AppendUvarint(s.encoded, uint64(r.File)), uint64(r.Size))
	}
	if _, err := s.file.Write(s.encoded); err != nil {
		return spoolError(err)
	}
	s.batches, s.reads = append(s.batches, len(s.encoded)), s.reads+len(batch)
	return nil
}

func (s *spool) each(visit func(Read) error) error {
	var buffer []byte
	var offset int64
	for _, length := range s.batches {
		if length > len(buffer) {
			buffer = make([]byte, length)
		}
		batch := buffer[:length]
		if _, err := s.file.ReadAt(batch, offset); err != nil {
			return spoolError(err)
		}
		offset += int64(length)
		for len(batch) > 0 {
			file, n := binary.Uvarint(batch)
			size, m := binary.Uvarint(batch[n:])
			batch = batch[n+m:]
			if err := visit(Read{int(file), int64(size)}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close() // its contents are no longer wanted
	}
	if s.named {
		_ = os.Remove(s.file.Name())
	}
}

func spoolError(err error) error {
	return fmt.Errorf("a long trace needs a temporary file (set TMPDIR to choose where): %w", err)
}
