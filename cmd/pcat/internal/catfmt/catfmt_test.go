package catfmt

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

const letters = "nbsETv"

func optionsOf(flags string) Options {
	has := func(letter string) bool { return strings.Contains(flags, letter) }
	return Options{has("n"), has("b"), has("s"), has("E"), has("T"), has("v")}
}

// flagsOf picks a letter for each bit.
func flagsOf(set uint8) (flags string) {
	for i, letter := range letters {
		if set>>i&1 != 0 {
			flags += string(letter)
		}
	}
	return flags
}

func formatted(t *testing.T, flags string, input []byte, pieceSize int) []byte {
	var out bytes.Buffer
	w := NewWriter(&out, optionsOf(flags))
	for piece := range slices.Chunk(input, pieceSize) {
		if n, err := w.Write(piece); n != len(piece) || err != nil {
			t.Fatalf("Write = %d, %v", n, err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEveryCombinationMatchesGNUCat(t *testing.T) {
	cat := testenv.Tool(t, "cat")
	probe := exec.Command(cat, "-E")
	probe.Stdin = strings.NewReader("\r\n")
	if got, _ := probe.Output(); string(got) != "^M$\n" {
		testenv.Missing(t, "cat is not GNU cat 9 or later")
	}
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"\n", "\n\n\n", "\r", "\r\n", "\t", "~ ", "some ordinary words"}
	var input []byte
	for range 3000 {
		input = append(input, pieces[random.IntN(len(pieces))]...)
		if random.IntN(2) == 0 {
			input = append(input, byte(random.Uint32()))
		}
	}
	input = append(input, '\r')
	for set := range uint8(1 << len(letters)) {
		cmd := exec.Command(cat, "-u"+flagsOf(set))
		cmd.Stdin = bytes.NewReader(input)
		want, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		for _, pieceSize := range []int{1, 13, len(input)} {
			if !bytes.Equal(formatted(t, flagsOf(set), input, pieceSize), want) {
				t.Errorf("-%s differs in pieces of %d", flagsOf(set), pieceSize)
			}
		}
	}
}

func TestNumbersOutgrowTheirColumn(t *testing.T) {
	const lines = 1_000_011
	var want []byte
	for n := 1; n <= lines; n++ {
		want = fmt.Appendf(want, "%6d\t$\n", n)
	}
	if !bytes.Equal(formatted(t, "nE", bytes.Repeat([]byte{'\n'}, lines), lines), want) {
		t.Error("wrong numbers")
	}
}

type shortWriter struct{}

func (shortWriter) Write(p []byte) (int, error) { return len(p) - 1, nil }

func TestShortWriteIsAnError(t *testing.T) {
	if _, err := NewWriter(shortWriter{}, optionsOf("n")).Write([]byte("x")); err == nil {
		t.Error("no error")
	}
}

// Single bytes take only the table, so they check the arithmetic on words.
func FuzzWordsAgreeWithBytes(f *testing.F) {
	f.Add([]byte("plain words\t\x7f\x80\xff\x1f \r\n\n\nand the \x0b\x8a rest\r"), uint8(0b111101))
	f.Fuzz(func(t *testing.T, input []byte, set uint8) {
		whole, single := formatted(t, flagsOf(set), input, len(input)+1), formatted(t, flagsOf(set), input, 1)
		if !bytes.Equal(whole, single) {
			t.Fatalf("%q at once, %q byte by byte", whole, single)
		}
	})
}

func BenchmarkWriter(b *testing.B) {
	for _, kind := range corpus.Kinds {
		input := corpus.Bytes(kind, 1, 4<<20)
		for _, flags := range []string{"n", "s", "E", "T", "v", "vET"} {
			b.Run(fmt.Sprintf("%v/%s", kind, flags), func(b *testing.B) {
				w := NewWriter(io.Discard, optionsOf(flags))
				b.SetBytes(int64(len(input)))
				for b.Loop() {
					_, _ = w.Write(input)
				}
			})
		}
	}
}
