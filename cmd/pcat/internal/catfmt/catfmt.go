// Package catfmt does the formatting of GNU cat's flags.
//
// The obvious form looks at each byte and branches on what it is. Most bytes
// stand for themselves, so this one copies eight at a time and then asks, with a
// little arithmetic, whether any of them needed more. If so, it backs up to the
// first that did, and spells out a few bytes from a table without branching on
// their values. Stores may overrun their true length; the buffer has slack for it.
package catfmt

import (
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/headstart/headstart/internal/sys"
)

// Options selects the formatting. The zero value changes nothing.
type Options struct {
	Number          bool // -n
	NumberNonblank  bool // -b, which overrides Number
	SqueezeBlank    bool // -s
	ShowEnds        bool // -E
	ShowTabs        bool // -T
	ShowNonprinting bool // -v
}

const (
	// flushAt trades system calls against staying in the CPU's cache.
	flushAt = 256 << 10
	// batch is how much input is formatted between two looks at the room left.
	batch = 4 << 10
	// A byte grows the most when it is a whole line, with a number and a "$".
	maxGrowth = numberRoom + 8

	word  = 8
	ones  = 0x0101010101010101
	highs = 0x80 * ones
)

// A spelling is what stands for one byte.
type spelling struct {
	text   uint32 // first byte lowest
	length uint32
}

// Writer formats a stream, whichever way it is cut into writes and files. Each
// Write passes its output on before it returns, with one exception: under
// ShowEnds, a CR at the very end waits to see whether an LF follows.
type Writer struct {
	dst       io.Writer
	opts      Options
	spellings [256]spelling
	stop      uint64 // in each byte, a tab if tabs are shown, and else a newline
	bytewise  bool   // the table alone does it all

	out     []byte
	filled  int
	midLine bool
	blank   bool // the previous line was empty
	line    counter
}

// NewWriter returns a Writer to dst. Call Flush at the end.
func NewWriter(dst io.Writer, opts Options) *Writer {
	w := &Writer{dst: dst, opts: opts, stop: '\n' * ones, line: newCounter()}
	if opts.ShowTabs {
		w.stop = '\t' * ones
	}
	for b := range w.spellings {
		w.spellings[b] = opts.spell(byte(b))
	}
	// Under -v a CR is ^M anyway, so that even -E needs no look at the byte before.
	w.bytewise = opts.ShowNonprinting && !opts.Number && !opts.NumberNonblank && !opts.SqueezeBlank
	if w.bytewise {
		w.spellings['\n'] = spelling{'\n', 1}
		if opts.ShowEnds {
			w.spellings['\n'] = spelling{'$' | '\n'<<8, 2}
		}
	}
	w.out = make([]byte, flushAt+batch*maxGrowth)
	return w
}

func (o Options) spell(b byte) spelling {
	var room [4]byte
	text := room[:0]
	shown := o.ShowNonprinting
	if b == '\t' {
		shown = o.ShowTabs
	}
	if shown && b >= 0x80 {
		text, b = append(text, "M-"...), b-0x80
	}
	if shown && (b < ' ' || b == 0x7f) {
		text, b = append(text, '^'), b^0x40
	}
	text = append(text, b)
	return spelling{binary.LittleEndian.Uint32(room[:]), uint32(len(text))}
}

// Write formats p. Its errors are those of dst.
func (w *Writer) Write(p []byte) (sent int, err error) {
	for done := 0; done < len(p); {
		next := min(done+batch, len(p))
		if w.bytewise {
			w.spellAll(p[done:next])
		} else {
			w.format(p[done:next])
		}
		done = next
		if w.filled < flushAt && done < len(p) {
			continue
		}
		held := 0
		if w.opts.ShowEnds && w.filled > 0 && w.out[w.filled-1] == '\r' {
			held = 1
		}
		if err := w.send(w.filled - held); err != nil {
			return sent, err
		}
		sent = done
	}
	return sent, nil
}

// Flush ends the stream.
func (w *Writer) Flush() error { return w.send(w.filled) }

func (w *Writer) send(n int) error {
	_, err := sys.WriteAll(w.dst, w.out[:n])
	w.filled = copy(w.out, w.out[n:w.filled])
	return err
}

// spellAll appends the spelling of each byte of a batch. It looks up four before it stores
// any, for on some machines a load waits until the addresses of all earlier stores are known.
func (w *Writer) spellAll(in []byte) {
	const room = 4 * batch // a power of two, so that no index needs a check
	out, o := (*[room + word]byte)(w.out[w.filled:]), uint32(0)
	put := func(s spelling) {
		binary.LittleEndian.PutUint32(out[o%room:], s.text)
		o += s.length
	}
	// Unless tabs or ends are shown, text needs no spelling at all.
	skips := !w.opts.ShowTabs && !w.opts.ShowEnds
	for ; len(in) >= word; in = in[word:] {
		if x := binary.LittleEndian.Uint64(in); skips && isText(x) {
			binary.LittleEndian.PutUint64(out[o%room:], x)
			o += word
			continue
		}
		a, b, c, d := w.spellings[in[0]], w.spellings[in[1]], w.spellings[in[2]], w.spellings[in[3]]
		put(a)
		put(b)
		put(c)
		put(d)
		a, b, c, d = w.spellings[in[4]], w.spellings[in[5]], w.spellings[in[6]], w.spellings[in[7]]
		put(a)
		put(b)
		put(c)
		put(d)
	}
	for _, b := range in {
		put(w.spellings[b])
	}
	w.filled += int(o)
}

// isText reports whether each byte of x is printable ASCII, a tab or a newline.
func isText(x uint64) bool {
	// Sets a byte's high bit if it is at least n. Only bytes that fail anyway can carry.
	atLeast := func(n uint64) uint64 { return x + (0x80-n)*ones }
	return (atLeast(' ')|atLeast('\t')&^atLeast('\n'+1))&^(atLeast(0x7f)|x)&highs == highs
}

// format appends the form of in to the buffer.
func (w *Writer) format(in []byte) {
	out, o, i := w.out, w.filled, 0
	visible, stop := w.opts.ShowNonprinting, w.stop
	for i < len(in) {
		if !w.midLine {
			blank := in[i] == '\n'
			if blank && w.blank && w.opts.SqueezeBlank {
				i++
				continue
			}
			if w.opts.NumberNonblank && !blank || w.opts.Number && !w.opts.NumberNonblank {
				o += w.line.next((*[numberRoom]byte)(out[o:]))
			}
			w.blank, w.midLine = blank, true
		}

		// Copy words up to the first byte that needs more.
		for i+word <= len(in) {
			x := binary.LittleEndian.Uint64(in[i : i+word])
			binary.LittleEndian.PutUint64(out[o:o+word], x)
			// Only the lowest flagged byte is sure to deserve it, which is enough.
			flags := zeroBytes(x^'\n'*ones) | zeroBytes(x^stop)
			if visible { // below a space, or above a tilde
				flags = ((x - ' '*ones) | (x + ones) | x) & highs
			}
			if flags != 0 {
				plain := bits.TrailingZeros64(flags) >> 3
				i, o = i+plain, o+plain
				break
			}
			i, o = i+word, o+word
		}

		// Such bytes come in runs, so spell a few before trying words again.
		for end := min(i+2*word, len(in)); i < end && in[i] != '\n'; i++ {
			s := &w.spellings[in[i]]
			binary.LittleEndian.PutUint32(out[o:o+4], s.text)
			o += int(s.length)
			if in[i] == '\t' && i+1 < end && in[i+1] >= ' ' { // text tends to follow an indent
				i++
				break
			}
		}

		if i < len(in) && in[i] == '\n' {
			if w.opts.ShowEnds {
				if o > 0 && out[o-1] == '\r' {
					out[o-1], out[o] = '^', 'M'
					o++
				}
				out[o] = '$'
				o++
			}
			out[o] = '\n'
			i, o, w.midLine = i+1, o+1, false
		}
	}
	w.filled = o
}

// zeroBytes sets the high bit of the lowest zero byte of x, and of none below it.
func zeroBytes(x uint64) uint64 { return (x - ones) &^ x & highs }
