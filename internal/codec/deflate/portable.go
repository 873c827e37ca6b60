package deflate

import "github.com/klauspost/compress/flate"

// portableLevels maps each of gzip's levels to the library's fastest level
// whose output is about as small. The library's own numbers run looser.
var portableLevels = [...]int{1: 2, 2: 3, 3: 4, 4: 5, 5: 7, 6: 8, 7: 8, 8: 9, 9: 9}

// libraryOffers reports whether the library can do what opts ask for.
func libraryOffers(opts Options) bool {
	return opts.Strategy == HuffmanOnly || opts.Strategy == Default && opts.Level < len(portableLevels)
}

type portable struct {
	writer *flate.Writer
	out    appender
}

type appender []byte

func (a *appender) Write(p []byte) (int, error) {
	*a = append(*a, p...)
	return len(p), nil
}

func newPortable(opts Options) *portable {
	level := flate.HuffmanOnly
	if opts.Strategy == Default {
		level = portableLevels[opts.Level]
	}
	writer, _ := flate.NewWriter(nil, level) // fails only for a level outside the table
	return &portable{writer: writer}
}

// Encode ignores the writer's errors, which could only be the appender's.
func (p *portable) Encode(dst, data []byte, history int, last bool) []byte {
	p.out = dst
	p.writer.ResetDict(&p.out, data[:history])
	_, _ = p.writer.Write(data[history:])
	if last {
		_ = p.writer.Close()
	} else {
		_ = p.writer.Flush()
	}
	return p.out
}
