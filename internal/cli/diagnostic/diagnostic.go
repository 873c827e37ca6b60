// Package diagnostic words what the commands tell people. Names never reach a
// terminal as control codes, and causes read as they do from C programs,
// because scripts match them.
package diagnostic

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"unicode/utf8"

	"github.com/headstart/headstart/internal/sys/inherited"
)

// Program returns the name that the command was called by.
func Program() string {
	return Escape(strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"))
}

// Print writes one line to w: the command's name and then text, escaped.
func Print(w io.Writer, text string) { fmt.Fprintf(patient(w), "%s: %s\n", Program(), Escape(text)) }

// patient keeps a message from being lost on a stream that has become non-blocking.
func patient(w io.Writer) io.Writer {
	if f, ok := w.(*os.File); ok {
		return inherited.Output{File: f}
	}
	return w
}

// Usage writes err to w as a fault in the command line, with where to find help.
func Usage(w io.Writer, err error) { UsageOf(w, Program(), err) }

// UsageOf is like Usage, but points to the help of a command such as "pcache mount".
func UsageOf(w io.Writer, called string, err error) {
	Print(w, err.Error())
	fmt.Fprintf(patient(w), "Try '%s --help' for more information.\n", called)
}

// Answer writes text, such as that of --help, to standard output and returns
// the exit status.
func Answer(text string) (status int) {
	if _, err := io.WriteString(inherited.Stdout(), text); err != nil {
		Print(os.Stderr, "write error: "+Cause(err))
		return 1
	}
	return 0
}

// Escape replaces what a terminal would not simply print (control codes,
// direction overrides, bytes that are not UTF-8) with C's backslash escapes.
// Everything else is unchanged.
func Escape(text string) string {
	var safe strings.Builder
	for text != "" {
		r, width := utf8.DecodeRuneInString(text)
		switch {
		case r >= '\a' && r <= '\r':
			safe.WriteString(`\` + "abtnvfr"[r-'\a':][:1])
		case strconv.IsGraphic(r) && (r != utf8.RuneError || width > 1):
			safe.WriteString(text[:width])
		default:
			for _, b := range []byte(text[:width]) {
				fmt.Fprintf(&safe, `\%03o`, b)
			}
		}
		text = text[width:]
	}
	return safe.String()
}

// Quote is like Escape, but also quotes a name that a shell would not read back
// as it stands, as coreutils do. (gzip does not; use Escape to match it.)
func Quote(name string) string {
	switch {
	case Escape(name) != name:
		return "$'" + Escape(strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(name)) + "'"
	case name != "" && !strings.ContainsAny(name, " !\"$&'()*:;<=>?[\\^`|") && name[0] != '#' && name[0] != '~':
		return name
	case strings.Contains(name, "'") && !strings.ContainsAny(name, "!\"$\\`"):
		return `"` + name + `"`
	}
	return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}

// Cause words err for the end of a message that already names the file. A
// system error reads as strerror has it: "No such file or directory".
func Cause(err error) string {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		text := errno.Error()
		return strings.ToUpper(text[:1]) + text[1:]
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return Escape(err.Error())
}

// About returns an error that reads "name: cause" and wraps err.
func About(name string, err error) error { return &namedError{name, err} }

type namedError struct {
	name string
	err  error
}

func (e *namedError) Error() string { return Quote(e.name) + ": " + Cause(e.err) }

func (e *namedError) Unwrap() error { return e.err }
