package prefetch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// Seek sets the position of the next read, as [io.Seeker] describes, and clears
// an error that the source has returned. What was read ahead is kept if the new
// position lies within it. After a failed Seek, the position is as before.
//
// [io.SeekEnd] asks the source for its size, through a Stat or Seek method. If it
// has neither, the size given to [NewReaderAt] serves, unless reading has gone
// beyond that. Without any size, the error matches [errors.ErrUnsupported].
//
// On a stream, Seek can only tell the position, and clears no error. An attempt
// to move also matches errors.ErrUnsupported.
func (r *Reader) Seek(offset int64, whence int) (int64, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	end := int64(unknownSize)
	if whence == io.SeekEnd && r.src.kind != stream && r.stopped() == nil {
		end = r.findEnd()
	}
	switch {
	case r.stopped() != nil:
		return r.pos, r.stopped()
	case whence == io.SeekCurrent:
		offset += r.pos
	case whence == io.SeekEnd && end == unknownSize:
		return r.pos, fmt.Errorf("prefetch: seek from an unknown end: %w", errors.ErrUnsupported)
	case whence == io.SeekEnd:
		offset += end
	case whence != io.SeekStart:
		return r.pos, fmt.Errorf("prefetch: seek with whence %d: %w", whence, fs.ErrInvalid)
	}
	switch {
	case offset < 0 || offset > unknownSize-maxRead:
		return r.pos, fmt.Errorf("prefetch: seek to %d: %w", offset, fs.ErrInvalid)
	case r.src.kind == stream && offset != r.pos:
		return r.pos, fmt.Errorf("prefetch: seek in a stream: %w", errors.ErrUnsupported)
	case r.src.kind == stream:
		return r.pos, nil
	case r.err == nil && offset >= r.pos && offset <= r.throttle.next:
		r.pos = offset
	default:
		r.restartAt(offset)
	}
	r.err = nil
	r.pump()
	return offset, nil
}

// findEnd asks the source, releasing the mutex meanwhile.
func (r *Reader) findEnd() int64 {
	r.inSource = true
	r.mu.Unlock()
	end, err := r.src.statedSize()
	seeks := err != nil && r.src.seeker != nil
	if seeks {
		end, err = r.src.seeker.Seek(0, io.SeekEnd)
	}
	r.mu.Lock()
	r.inSource = false
	if err != nil {
		return r.src.size
	}
	if seeks {
		r.srcOffset = end
	}
	return end
}

// restartAt forgets all that was read ahead.
func (r *Reader) restartAt(pos int64) {
	for _, b := range r.blocks {
		if b.done {
			b.free()
		} else {
			b.abandoned = true
		}
	}
	r.blocks, r.halted, r.pos = nil, false, pos
	r.throttle.moveTo(pos)
}
