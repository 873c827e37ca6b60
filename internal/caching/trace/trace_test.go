package trace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/cli/textfile"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

const clean = "a/café.h\t10\nb c\t0\na/café.h\t12\n"

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func parse(src io.Reader) (*Trace, error) {
	l := newLoader(Options{})
	if err := l.read(src, "log"); err != nil {
		return nil, err
	}
	return l.finish()
}

func formatted(t *Trace) string {
	var out strings.Builder
	w := NewWriter(&out)
	for _, r := range t.Reads {
		w.Record(t.Paths[r.File], r.Size)
	}
	_ = w.Flush()
	return out.String()
}

func TestTypedFormsReadAlike(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"clean":            clean,
		"CRLF and BOM":     "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":           utf16,
		"gzipped UTF-16":   gzipped(utf16),
		"two members":      gzipped(clean[:7]) + gzipped(clean[7:]),
		"blank lines":      "\n" + strings.ReplaceAll(clean, "\n", "\n \t\n"),
		"no final newline": strings.TrimSpace(clean),
		"heading":          "# headstart trace 1\n# a comment\nPath\tSize\n" + clean,
		"padded, quoted":   " ./a//café.h \t 10\t\n\"b c\"\t\"0\"\na/café.h\t\t12\n",
	} {
		got, err := parse(strings.NewReader(text))
		if err != nil || !reflect.DeepEqual(got.Paths, []string{"a/café.h", "b c"}) ||
			!reflect.DeepEqual(got.Reads, []Read{{0, 10}, {1, 0}, {0, 12}}) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestAccessLog(t *testing.T) {
	for rest, want := range map[string]string{
		`"GET /images/a.gif HTTP/1.0" 200 1713`:                      "images/a.gif\t1713\n",
		`"GET /a.css?v=1/2 HTTP/2.0" 200 5 "http://x/" "b \" 404 7"`: "a.css\t5\n",
		`"GET / HTTP/1.1" 200 -`:                                     "index.html\t0\n",
		`"GET /docs/" 206 9`:                                         "docs/index.html\t9\n",
		`"GET /a%20b/caf\xc3\xa9 HTTP/1.1" 200 1`:                    "a b/café\t1\n",
		`"GET /100% HTTP/1.1" 200 1`:                                 "100%\t1\n",
		`"GET http://example.com/a/b HTTP/1.1" 200 1`:                "a/b\t1\n",
		`"GET /../../a//b HTTP/1.1" 200 1`:                           "a/b\t1\n",
		`"GET /a" b HTTP/1.0" 200 1`:                                 "a\" b\t1\n",
		`"GET /a HTTP/1.1" 304 0`:                                    "",
		`"GET /a HTTP/1.1" 404 153`:                                  "",
		`"HEAD /a HTTP/1.1" 200 0`:                                   "",
		`"POST /a HTTP/1.1" 200 7`:                                   "",
		`"\x16\x03\x01" 400 157 "-" "-"`:                             "",
		`"" 400 0`:                                                   "",
	} {
		checkLine(t, "", "example.com:80 2001:db8::1 - - [01/Aug/1995:00:00:01 -0400] "+rest, want)
	}
}

func TestBadLineIsReportedByNumber(t *testing.T) {
	for line, want := range map[string]string{
		"a 10":                        "neither",
		"a\t-1":                       `size "-1"`,
		"a\t1,024":                    `size "1,024"`,
		"a\t1\t2":                     "size",
		"a\t99999999999999999999":     "size",
		"path\tsize":                  "size",
		"\t10":                        "empty",
		"\"a\t10":                     "quote",
		"# headstart trace 2":         "version",
		`h - - [t] "GET /a HTTP/1.0"`: "neither",
		"a\x00b\t1":                   "NUL",
		"\x1b[2J":                     `\x1b`,
	} {
		start := clean + "\n" + line + "\n"
		for _, text := range []string{start, gzipped(start + strings.Repeat(clean, 9999))} {
			_, err := parse(strings.NewReader(text))
			if bad, ok := errors.AsType[*textfile.LineError](err); !ok || bad.Line != 5 || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: %v", line, err)
			}
		}
	}
}

func TestLoadNamesTheFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "reads")
	if _, err := LoadFiles([]string{name}, Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
	packed := gzipped(clean)
	for text, want := range map[string]error{
		packed: nil, "": ErrEmpty, "# nothing\n": ErrEmpty, packed[:len(packed)-1]: format.ErrTruncated,
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := LoadFiles([]string{name}, Options{}); !errors.Is(err, want) || err != nil && !strings.Contains(err.Error(), name) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// Traces are kept by their users, so these bytes may never change.
func TestVersion1(t *testing.T) {
	const stored = `include/stdio.h	31526
a b/café	0
#not a comment	1
back\slash and "quotes"	2
"\"quoted\""	3
" padded "	4
"tab\tand\nnewline"	5
"not UTF-8: \xff"	6
"\ufeffmarked"	7
include/stdio.h	9223372036854775807
`
	var want Trace
	want.Add("include/stdio.h", 31526)
	for size, name := range []string{
		"a b/café", "#not a comment", `back\slash and "quotes"`, `"quoted"`,
		" padded ", "tab\tand\nnewline", "not UTF-8: \xff", "\ufeffmarked",
	} {
		want.Add(name, int64(size))
	}
	want.Add("include/stdio.h", math.MaxInt64)
	if got := formatted(&want); got != stored {
		t.Errorf("wrote\n%s", got)
	}
	if got, err := parse(strings.NewReader(stored)); err != nil || !reflect.DeepEqual(got, &want) {
		t.Errorf("read %+v, %v", got, err)
	}
	if _, err := parse(strings.NewReader("# headstart trace 2\n" + stored)); err == nil || !strings.Contains(err.Error(), "newer") {
		t.Errorf("a later version gave %v", err)
	}
}

func TestHeadingMayNameNoOtherUnit(t *testing.T) {
	for heading, accepted := range map[string]bool{
		"size": true, "Bytes": true, "size_bytes": true, "Size (bytes)": true, "size in bytes": true, "Size [B]": true,
		"size_kb": false, "Size (MiB)": false, "size in kilobytes": false,
	} {
		if _, err := parse(strings.NewReader("path\t" + heading + "\n" + clean)); (err == nil) != accepted {
			t.Errorf("%s: %v", heading, err)
		}
	}
}

func TestAnyPathSurvives(t *testing.T) {
	piece := rapid.SampledFrom([]string{
		"a", "/", " ", "\t", "\n", "\r", "\x00", "\x1f", "\xff\xfe", "\ufeff", "\u00a0", `"`, `\`, "#", "日", versionMark,
	})
	rapid.Check(t, func(t *rapid.T) {
		var want Trace
		for _, pieces := range rapid.SliceOfN(rapid.SliceOfN(piece, 1, 5), 1, 5).Draw(t, "paths") {
			want.Add(strings.Join(pieces, ""), rapid.Int64Min(0).Draw(t, "size"))
		}
		if got, err := parse(strings.NewReader(formatted(&want))); err != nil || !reflect.DeepEqual(got, &want) {
			t.Fatalf("%q came back as %+v, %v", formatted(&want), got, err)
		}
	})
}

type wholeLines struct{ bytes.Buffer }

func (w *wholeLines) Write(p []byte) (int, error) {
	if !bytes.HasSuffix(p, []byte("\n")) {
		return 0, errors.New("part of a line")
	}
	return w.Buffer.Write(p)
}

func TestConcurrentRecordsLeaveInWholeLines(t *testing.T) {
	var out wholeLines
	w := NewWriter(&out)
	var group sync.WaitGroup
	for g := range 4 {
		group.Go(func() {
			for i := range 1000 {
				w.Record(fmt.Sprint("file", g), int64(i))
			}
		})
	}
	group.Wait()
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	if got, err := parse(&out); err != nil || len(got.Reads) != 4000 || len(got.Paths) != 4 {
		t.Errorf("reading it back: %v", err)
	}
}

func TestFlushReportsAnEarlierFailure(t *testing.T) {
	r, broken := io.Pipe()
	_ = r.Close()
	w := NewWriter(broken)
	w.Record(strings.Repeat("long", 5000), 1)
	if err := w.Flush(); !errors.Is(err, io.ErrClosedPipe) {
		t.Error(err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(clean)
	f.Add(gzipped(clean))
	f.Add(`h - - [t] "GET http://h/a%20b/?c HTTP/1.0" 200 7 "-" "-"`)
	for _, sample := range samples {
		f.Add(sample.header + sample.line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := parse(strings.NewReader(text))
		if err != nil {
			return
		}
		again, err := parse(strings.NewReader(formatted(got)))
		if err != nil || formatted(again) != formatted(got) || got.Paths[0] != path.Clean(got.Paths[0]) {
			t.Fatalf("%+v came back as %+v, %v", got, again, err)
		}
	})
}
