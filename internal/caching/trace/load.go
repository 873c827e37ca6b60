package trace

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// ErrEmpty is returned for input that holds no read.
var ErrEmpty = errors.New("holds no reads: expected lines of path<TAB>size, or an access log with successful GETs")

// Options narrow what LoadFiles takes.
type Options struct {
	// Host, if set, leaves out the requests that a log attributes to other hosts.
	Host string
}

// LoadFiles reads traces and access logs as one trace, which the caller must close.
// The name "-" is standard input. Rotated files are read oldest first, in whatever
// order they are named. Errors name the file.
func LoadFiles(names []string, opts Options) (*Trace, error) {
	l := newLoader(opts)
	for _, name := range oldestFirst(names) {
		if err := l.readFile(name); err != nil {
			l.Close()
			return nil, err
		}
	}
	t, err := l.finish()
	if err != nil && len(names) == 1 {
		err = fmt.Errorf("%s: %w", displayName(names[0]), err)
	} else if err != nil {
		err = fmt.Errorf("the input of %d files: %w", len(names), err)
	}
	return t, err
}

// A loader builds one trace from any number of files.
type loader struct {
	*Trace
	onlyHost string
	hosts    map[string]int // requests that sent a file, also those left out
	refusal  error          // why the input is no log, should it turn out to hold nothing else
}

func newLoader(opts Options) *loader {
	return &loader{Trace: new(Trace), onlyHost: hostName(opts.Host), hosts: map[string]int{}}
}

func displayName(name string) string {
	if name == "-" {
		return "standard input"
	}
	return name
}

func (l *loader) readFile(name string) error {
	src := io.Reader(inherited.Input{File: os.Stdin})
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // only read from
		src = file
	}
	err := l.read(src, displayName(name))
	if _, named := errors.AsType[*os.PathError](err); err != nil && !named {
		err = fmt.Errorf("%s: %w", displayName(name), err)
	}
	return err
}

// gzipFirstByte begins no text, since a Writer quotes control characters.
const gzipFirstByte = 0x1f

func (l *loader) read(src io.Reader, name string) error {
	in := bufio.NewReader(src)
	start, err := in.Peek(1)
	switch {
	case err == io.EOF:
		return nil
	case err != nil:
		return err
	case start[0] != gzipFirstByte:
		return l.readText(in, name)
	}
	text, decoded := io.Pipe()
	defer func() { _ = text.Close() }()
	go func() {
		r := format.NewReader(in, 1)
		defer r.Close()
		_, err := r.Decode(context.Background(), decoded)
		decoded.CloseWithError(err)
	}()
	return l.readText(text, name)
}

func (l *loader) addRequest(r request) {
	name, sent := r.file()
	if !sent {
		l.Skipped++
		return
	}
	host := hostName(r.host)
	if host != "" {
		l.hosts[host]++
		if l.onlyHost != "" && host != l.onlyHost {
			return
		}
	}
	if r.status == statusPartial {
		l.Partial++
	}
	if r.size == unknownSize {
		l.Unsized, r.size = l.Unsized+1, 1
	}
	if l.onlyHost != "" {
		host = ""
	}
	l.add(fileName{host, name}, r.size)
}

// spill keeps the reads in memory few.
func (l *loader) spill() error {
	if len(l.Reads) < batchReads {
		return nil
	}
	err := l.earlier.add(l.Reads)
	l.Reads = l.Reads[:0]
	return err
}

// finish names the files. Only now is it known whether they need their hosts' names.
func (l *loader) finish() (*Trace, error) {
	hosts := slices.SortedFunc(maps.Keys(l.hosts), func(a, b string) int {
		return cmp.Or(cmp.Compare(l.hosts[b], l.hosts[a]), cmp.Compare(a, b))
	})
	switch {
	case l.onlyHost != "" && len(hosts) > 0 && l.hosts[l.onlyHost] == 0:
		l.Close()
		return nil, fmt.Errorf("the host %q sent no file; the hosts that did are %s", l.onlyHost, someOf(hosts))
	case l.Len() == 0:
		return nil, cmp.Or(l.refusal, ErrEmpty)
	case l.onlyHost != "" && len(hosts) > 0:
		hosts = []string{l.onlyHost}
	}
	l.Hosts = hosts
	for name, file := range l.files {
		if len(hosts) > 1 && name.host != "" {
			l.Paths[file] = name.host + "/" + name.path
		}
	}
	return l.Trace, nil
}
