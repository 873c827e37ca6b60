package soak

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

func TestCompareFindsEveryDifference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := extent{cycle("abcdefg"), rapid.Int64Range(0, 20).Draw(t, "start"), rapid.Int64Range(1, 50).Draw(t, "size")}
		buffer := make([]byte, rapid.IntRange(1, 30).Draw(t, "buffer"))
		right := []byte(strings.Repeat("abcdefg", 10)[e.start:][:e.size])
		if made, _ := io.ReadAll(io.NewSectionReader(e.data, e.start, e.size)); !bytes.Equal(made, right) {
			t.Fatalf("made %q, want %q", made, right)
		}
		if err := e.compare(iotest.DataErrReader(bytes.NewReader(right)), buffer); err != nil {
			t.Fatal(err)
		}
		at := rapid.Int64Range(0, e.size-1).Draw(t, "at")
		flipped := slices.Clone(right)
		flipped[at] ^= 1
		longer := append(slices.Clone(right), e.data.from(e.start + e.size)[0])
		for want, wrong := range map[string][]byte{
			fmt.Sprintf("what came back differs at offset %d", at):               flipped,
			fmt.Sprintf("only %d of %d bytes came back", at, e.size):             right[:at],
			fmt.Sprintf("more came back than the %d bytes that went in", e.size): longer,
		} {
			if err := e.compare(bytes.NewReader(wrong), buffer); !launch.IsFault(err) || err.Error() != want {
				t.Fatalf("error %v, want %q", err, want)
			}
		}
		broken := fmt.Errorf("broken: %w", io.EOF)
		if err := e.compare(io.MultiReader(bytes.NewReader(right), iotest.ErrReader(broken)), buffer); !errors.Is(err, broken) {
			t.Fatalf("after a failed read: %v", err)
		}
	})
}

func TestTheSampleIsOutOfStepWithBuffers(t *testing.T) {
	if n := len(newCycle(1)); n%2 == 0 || n < 2<<20 {
		t.Errorf("it has %d bytes", n)
	}
}

func TestSteps(t *testing.T) {
	for n, want := range map[int64][]int64{0: {}, 1: {1}, 5: {1, 5}, 100: {10, 33, 100}} {
		if got := steps(n); !slices.Equal(got, want) {
			t.Errorf("steps(%d) = %v, want %v", n, got, want)
		}
	}
}

func TestRoom(t *testing.T) {
	for _, c := range []struct {
		Config
		free room
		want string // empty if it fits
	}{
		{Config{Size: 10e9, Files: 100_000}, room{11e9, 1e6}, ""},
		{Config{Size: 10e9, Files: 100_000}, room{11e9, -1}, ""},
		{Config{Size: 10e9, Files: 100_000}, room{11e9, 100_000}, "room for 100000 more files"},
		{Config{Size: 10e9}, room{9e9, -1}, "free, and this needs"},
		{Config{Files: 100_000}, room{1e9, -1}, "free, and this needs"},
		{Config{Size: math.MaxInt64}, room{1e9, -1}, "free, and this needs"},
	} {
		if err := c.need().fits(c.free, "dir"); (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: error %v", c, err)
		}
	}
}
