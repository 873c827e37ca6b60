package prefetch

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"runtime"
	"time"

	"github.com/headstart/headstart/hints"
)

// An Adviser is a source with a cache of its own that takes advice, as the page
// cache under a file does. If a source that is read at offsets is also an Adviser,
// [ModeAdvise] calls it, and [ModeAuto] tries that before it spends memory on
// buffers.
type Adviser interface {
	// WillNeed starts fetching n bytes from offset off, without waiting for them.
	// The length is positive, and the range may reach beyond the end. WillNeed is
	// called concurrently with itself and with ReadAt, and its error is ignored.
	WillNeed(off, n int64) error
}

// A kind is what a source allows.
type kind int

const (
	stream       kind = iota // one read at a time, in order
	randomAccess             // reads at any offset, but with no cache that we know of
	plainFile                // a page cache under it
	advisable                // a cache under it that takes advice
	kinds
)

// cached reports whether a second read of the same bytes is cheap.
func (k kind) cached() bool { return k == plainFile || k == advisable }

const (
	kernelTakesAdvice = runtime.GOOS == "linux" || runtime.GOOS == "freebsd" || runtime.GOOS == "darwin"
	unknownSize       = math.MaxInt64
	pipeCapacity      = mib
	// smallFile is what one read fetches, so that nothing is left to read ahead.
	smallFile = 128 * kib
	// leastTuned keeps short files from the tuner, since their time goes on starting.
	leastTuned = mib
)

// An osFile is an *os.File or a type that embeds one.
type osFile interface {
	hints.File
	io.ReadSeeker
	io.ReaderAt
}

// A source is what a Reader reads, with each ability that it lacks left nil.
type source struct {
	kind  kind
	start int64
	size  int64 // only a hint

	reader  io.Reader
	at      io.ReaderAt
	seeker  io.Seeker // moves reader
	adviser Adviser
	file    osFile
	stat    func() (fs.FileInfo, error)
	opened  fs.FileInfo // what stat said at first
	closer  io.Closer
}

type statter interface {
	Stat() (fs.FileInfo, error)
}

func sourceAt(at io.ReaderAt, size int64) source {
	s := source{kind: randomAccess, at: at, size: size}
	if size < 0 {
		s.size = unknownSize
	}
	if st, ok := at.(statter); ok {
		s.stat = st.Stat
	}
	if f, ok := at.(osFile); ok {
		s.kind, s.file = plainFile, f
		if kernelTakesAdvice {
			s.kind, s.adviser = advisable, kernel{f}
		}
		if s.size > smallFile {
			_ = hints.Sequential(f)
		}
	}
	if adviser, ok := at.(Adviser); ok {
		s.kind, s.adviser = advisable, adviser
	}
	return s
}

// sourceOf finds out what a reader allows. Whatever fails leaves a stream, whose
// first read then tells what is wrong.
func sourceOf(reader io.Reader) source {
	s := source{kind: stream, size: unknownSize}
	at, atAnyOffset := reader.(io.ReaderAt)
	seeker, seeks := reader.(io.Seeker)
	size := int64(-1)
	if st, ok := reader.(statter); ok {
		s.stat = st.Stat
		info, err := st.Stat()
		switch {
		case err != nil:
			atAnyOffset = false
		case info.Mode().IsRegular():
			size, s.opened = info.Size(), info
		case info.Mode().Type() != fs.ModeDevice: // a disk is the only other kind with offsets
			atAnyOffset = false
			if f, ok := reader.(osFile); ok && info.Mode().Type() == fs.ModeNamedPipe {
				_, _ = hints.GrowPipe(f, pipeCapacity)
			}
		}
	}
	if atAnyOffset && seeks {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			opened := s.opened
			s = sourceAt(at, size)
			s.start, s.seeker, s.opened = start, seeker, opened
		}
	}
	s.reader = reader
	return s
}

// kernel is the Adviser of a file.
type kernel struct{ file osFile }

func (k kernel) WillNeed(off, n int64) error { return hints.WillNeed(k.file, off, n) }

// statedSize asks afresh how long the source is.
func (s *source) statedSize() (int64, error) {
	if s.stat == nil {
		return 0, errors.ErrUnsupported
	}
	info, err := s.stat()
	if err != nil {
		return 0, err
	}
	if !info.Mode().IsRegular() {
		return 0, errors.ErrUnsupported
	}
	return info.Size(), nil
}

// outgrown reports whether reading up to pos shows the size to be of no use. The files
// under /proc state none, yet most are too short to gain from reading ahead.
func (s *source) outgrown(pos int64) bool {
	return pos > s.size && (s.file == nil || pos-s.start > smallFile)
}

// changed reports whether the file may differ from when it was opened.
func (s *source) changed() bool {
	if s.opened == nil {
		return true
	}
	now, err := s.stat()
	return err != nil || now.Size() != s.opened.Size() || !now.ModTime().Equal(s.opened.ModTime())
}

// setDeadline reports whether the source can cut a waiting read short.
func (s *source) setDeadline(t time.Time) bool {
	d, ok := s.reader.(interface{ SetReadDeadline(time.Time) error })
	return ok && d.SetReadDeadline(t) == nil
}

// readAt is ReadAt for a source that may return short without a reason.
func readAt(at io.ReaderAt, p []byte, off int64) (filled int, err error) {
	for filled < len(p) && err == nil {
		var n int
		n, err = at.ReadAt(p[filled:], off+int64(filled))
		filled += n
		if n == 0 && err == nil {
			err = io.ErrNoProgress
		}
	}
	return filled, err
}
