package prefetch

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime"
	"syscall"
	"time"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/sys/filestate"
	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/internal/sys/pipes"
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

// A Reopener is a source that can be opened once more, as a file can. The source must be
// read at offsets. [ModeAuto] then takes it that each open may be a stream that only reads
// in order suit. It finds that out on a second open, and uses several if they add up.
//
// A type that embeds a Reopener and changes its bytes must replace Reopen too.
type Reopener interface {
	// Reopen returns a file of the same bytes, which is used only if it is an [io.ReaderAt].
	// If the source has a Stat method, the result's must show the same file, size and time.
	// Reopen is called concurrently with itself and with ReadAt. If it fails, reading goes on
	// without. The result is closed with the Reader or earlier, perhaps during a read.
	Reopen() (fs.File, error)
}

// A kind is what a source allows.
type kind int

const (
	stream       kind = iota // one read at a time, in order
	randomAccess             // reads at any offset, but with no cache that we know of
	plainFile                // a page cache under it
	advisable                // a cache under it that takes advice
)

// cached reports whether a second read of the same bytes is cheap.
func (k kind) cached() bool { return k == plainFile || k == advisable }

const (
	kernelTakesAdvice = runtime.GOOS == "linux" || runtime.GOOS == "darwin"
	unknownSize       = math.MaxInt64
	// packetRoom is the room that GNU cat offers a read. Sockets and tapes drop the part of a
	// packet that does not fit.
	packetRoom = 128 * kib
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

// A storage is what sources must have in common to share a tuner.
type storage struct {
	kind          kind
	device        uint64
	mayKeepStream bool // for each open file, so that reads out of order may do harm
	reopens       bool
}

// A source is what a Reader reads, with each ability that it lacks left nil.
type source struct {
	storage
	start int64
	size  int64 // only a hint
	warm  bool  // its start is known to be in the page cache
	// The room that a read of a stream must have to lose nothing, and the room that it
	// gets if the step allows.
	leastRoom, usualRoom int64

	reader  io.Reader
	at      io.ReaderAt
	seeker  io.Seeker // moves reader
	adviser Adviser
	file    osFile
	stat    func() (fs.FileInfo, error)
	opened  fs.FileInfo // what stat said at first
	closer  io.Closer
	raw     *os.File // if reading it is known to give the source's bytes
	reopen  func(direct bool) (fs.File, error)
	widener *pipes.Widener
}

type statter interface {
	Stat() (fs.FileInfo, error)
}

func sourceAt(at io.ReaderAt, size int64) source {
	var s source
	if st, ok := at.(statter); ok {
		s.setStat(st)
		_, isFile := at.(osFile)
		if _, reopens := at.(Reopener); isFile || reopens {
			if info, err := st.Stat(); err == nil && info.Mode().IsRegular() {
				s.opened = info
			}
		}
	}
	s.setReaderAt(at, size)
	return s
}

// sourceOf finds out what a reader allows. Whatever fails leaves a stream, whose
// first read then tells what is wrong.
func sourceOf(reader io.Reader) source {
	s := source{reader: reader, size: unknownSize}
	at, atAnyOffset := reader.(io.ReaderAt)
	seeker, seeks := reader.(io.Seeker)
	size, fileType := int64(-1), fs.ModeSocket // which a net.Conn does not say
	if st, ok := reader.(statter); ok {
		s.setStat(st)
		info, err := st.Stat()
		if err == nil {
			fileType = info.Mode().Type()
		}
		if fileType.IsRegular() {
			size, s.opened = info.Size(), info
		} else if fileType != fs.ModeDevice { // a disk is the only other kind with offsets
			atAnyOffset = false
		}
	}
	if atAnyOffset && seeks {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			s.start, s.seeker = start, seeker
			s.setReaderAt(at, size)
			return s
		}
	}
	s.setStream(fileType)
	return s
}

func (s *source) setStat(st statter) {
	s.stat = func() (fs.FileInfo, error) { return filestate.FreshStat(st) }
}

func (s *source) setStream(fileType fs.FileMode) {
	conn, ok := s.reader.(syscall.Conn)
	switch {
	case !ok:
	case fileType == fs.ModeNamedPipe:
		// Its writer may have chosen packets, which the reader cannot tell. They hold a page at most.
		s.leastRoom, s.usualRoom = int64(os.Getpagesize()), packetRoom
		if f, ok := conn.(osFile); ok {
			s.widener = pipes.NewWidener(f)
		}
	case fileType&fs.ModeCharDevice != 0, fileType == fs.ModeSocket && hasPackets(conn):
		s.leastRoom, s.usualRoom = packetRoom, packetRoom
	}
}

func (s *source) setReaderAt(at io.ReaderAt, size int64) {
	s.kind, s.at, s.size = randomAccess, at, size
	if size < 0 {
		s.size = unknownSize
	}
	if s.opened != nil {
		s.device = filestate.Of(s.opened).Device
	}
	if f, ok := at.(osFile); ok {
		s.setFile(f)
	}
	if adviser, ok := at.(Adviser); ok {
		s.kind, s.adviser = advisable, adviser
	}
	if reopener, ok := at.(Reopener); ok {
		s.mayKeepStream = !sys.OnLocalDisk(s.device)
		s.reopen = func(bool) (fs.File, error) { return reopener.Reopen() } // direct or not, as it sees fit
	}
}

func (s *source) setFile(f osFile) {
	s.kind, s.file = plainFile, f
	if kernelTakesAdvice {
		s.kind, s.adviser = advisable, kernel{f}
	}
	if s.size > smallFile {
		_ = hints.Sequential(f)
	}
	if s.opened == nil {
		return
	}
	s.mayKeepStream = !sys.OnLocalDisk(s.device)
	if s.mayKeepStream && s.size >= leastProbed {
		cached, _ := hints.Resident(f, s.start, smallFile)
		s.warm = cached == smallFile
	}
	switch f := f.(type) { // any other type may change the bytes on their way
	case *os.File:
		s.raw = f
	case inherited.Input:
		s.raw = f.File
	}
}

// allowStreams decides whether the source may be opened again, by the rule of Options.Streams.
func (s *source) allowStreams(streams int) {
	if raw := s.raw; streams == 1 {
		s.reopen = nil
	} else if raw != nil && (s.closer != nil || streams > 1) {
		s.reopen = func(direct bool) (fs.File, error) { return sys.Reopen(raw, direct) }
	}
	s.reopens = s.reopen != nil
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
	return err != nil || !unchanged(s.opened, now)
}

func unchanged(before, now fs.FileInfo) bool {
	return now.Size() == before.Size() && now.ModTime().Equal(before.ModTime())
}

// read makes one read of a stream, or at a file's own offset.
func (s *source) read(p []byte) (int, error) {
	n, err := sys.ReadSome(s.reader, p)
	s.widener.Moved(n)
	return n, err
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
