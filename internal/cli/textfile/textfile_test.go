package textfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func numbered(src io.Reader) (lines []string, err error) {
	s := NewScanner(src)
	for s.Scan() {
		lines = append(lines, fmt.Sprintf("%d:%s", s.Line(), s.Text()))
	}
	return lines, s.Err()
}

func TestEveryFormGivesTheSameLines(t *testing.T) {
	want := []string{"1:a b ", "4:日本", "5:z"}
	for _, enc := range []encoding.Encoding{
		encoding.Nop, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			for _, last := range []string{"", ending} {
				text, err := enc.NewEncoder().String(strings.Join([]string{"a b ", "", " \t", "日本", "z"}, ending) + last)
				if err != nil {
					t.Fatal(err)
				}
				for _, src := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
					if got, err := numbered(src); err != nil || !slices.Equal(got, want) {
						t.Errorf("%q: got %q, %v", text, got, err)
					}
				}
			}
		}
	}
}

func TestFaultsNameTheLine(t *testing.T) {
	for _, bad := range []string{"x\x00y\n", strings.Repeat("x", 2*maxLine)} {
		got, err := numbered(strings.NewReader("ok\n\n" + bad))
		if len(got) != 1 || err == nil || !strings.HasPrefix(err.Error(), "line 3: ") {
			t.Errorf("got %d lines, %v", len(got), err)
		}
	}
}

func TestLineCutByAnErrorIsNotYielded(t *testing.T) {
	broken := errors.New("broken")
	got, err := numbered(io.MultiReader(strings.NewReader("whole\npar"), iotest.ErrReader(broken)))
	if !slices.Equal(got, []string{"1:whole"}) || !errors.Is(err, broken) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestASourceCutWithinItsFirstBytesIsAnError(t *testing.T) {
	got, err := numbered(io.MultiReader(strings.NewReader("a"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	if len(got) != 0 || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOutputOfFindPrint0IsNotTakenForUTF16(t *testing.T) {
	if got, err := numbered(strings.NewReader(".\x00./ab\x00./cd\x00")); len(got) != 0 || !errors.Is(err, ErrBinary) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestLineArrivesBeforeMoreInput(t *testing.T) {
	r, w := io.Pipe()
	go fmt.Fprint(w, "a\n")
	if s := NewScanner(r); !s.Scan() || s.Text() != "a" {
		t.Errorf("got %q, %v", s.Text(), s.Err())
	}
}

func FuzzScanner(f *testing.F) {
	for _, seed := range []string{"", "a", "a\r\n\xe9\n", "\xff\xfea\x00\n", "\x00\x00\xfe\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		whole, _ := numbered(strings.NewReader(text))
		dripped, _ := numbered(iotest.OneByteReader(strings.NewReader(text)))
		if !slices.Equal(whole, dripped) || strings.ContainsAny(strings.Join(whole, ""), "\r\n\x00") {
			t.Fatalf("%q at once, %q byte by byte", whole, dripped)
		}
	})
}
