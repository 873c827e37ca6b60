package format

import (
	"io"

	"github.com/headstart/headstart/internal/parallel"
)

// Members reads gzip members, for the gzip package and for [Reader] alike. Reset In, then
// call ReadHeader, and Next until it returns an error. After io.EOF, the same may follow
// for another member, or StartRun and Next for many.
//
// The errors are those of [parallel.Decoder.Next], and of this package for the framing.
type Members struct {
	In     parallel.Decoder
	Header GzipHeader // of the current member

	state       memberState
	summary     parallel.Summary // once the data has ended
	lastHadData bool
}

type memberState int

const (
	inData memberState = iota
	atTrailer
	inRun
	afterMember
	afterRun
)

// CheckMagic consumes nothing if a gzip member comes next. It returns io.EOF if nothing does.
// Like compress/gzip, it judges a header only once the fixed part is there.
func (m *Members) CheckMagic() error {
	p, err := m.In.Peek(gzipFixedLen)
	switch {
	case err == nil && string(p[:len(gzipMagic)]) == gzipMagic:
		return nil
	case err == nil:
		err = ErrNotCompressed
	case len(p) > 0:
		err = noEOF(err)
	}
	_, _ = m.In.Discard(len(p)) // it is buffered
	return err
}

// ReadHeader starts the member whose magic comes next.
func (m *Members) ReadHeader() error {
	if err := m.Header.read(&m.In); err != nil {
		return noEOF(err)
	}
	m.In.StartStream(parallel.CRC32, gzipTrailerLen)
	m.state = inData
	return nil
}

// StartRun makes Next return the data of the BGZF members that follow one that has
// just ended, decoded in parallel. It reports whether it did.
func (m *Members) StartRun() bool {
	if m.state != afterMember || !m.Header.IsBGZF() || !m.In.StartJobs(bgzfSplitter{}) {
		return false
	}
	m.state = inRun
	return true
}

// Next is [parallel.Decoder.Next] for a member or a run. It returns io.EOF only once all is
// verified, and does not wait for a trailer while it has bytes to return.
func (m *Members) Next() ([]byte, error) {
	if m.state == atTrailer {
		return nil, m.readTrailer()
	}
	p, err := m.In.Next()
	if err == nil {
		return p, nil
	}
	m.summary = m.In.Summary()
	switch {
	case err != io.EOF:
	case m.state == inRun:
		m.state, m.lastHadData = afterRun, m.lastHadData || m.summary.Plain > 0
	default:
		m.state, m.lastHadData, err = atTrailer, m.summary.Plain > 0, nil
	}
	return p, err
}

// InData reports whether Next has not reached the end of a member's deflate stream.
func (m *Members) InData() bool { return m.state == inData }

// AtTrailer reports whether all of a member's data has been returned, and is yet to be verified.
func (m *Members) AtTrailer() bool { return m.state == atTrailer }

// Summary describes the deflate stream or the run for which Next has returned an error.
func (m *Members) Summary() parallel.Summary { return m.summary }

func (m *Members) readTrailer() error {
	m.state = afterMember
	trailer, err := take(&m.In, gzipTrailerLen)
	if err != nil {
		return noEOF(err)
	}
	if err := checkGzipTrailer(trailer, m.summary); err != nil {
		return err
	}
	return io.EOF
}

func noEOF(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
