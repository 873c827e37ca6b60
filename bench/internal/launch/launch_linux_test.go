package launch

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestPeakMemoryIsTheProgramsOwn(t *testing.T) {
	const mib = 1 << 20
	ballast := bytes.Repeat([]byte{1}, 100*mib)
	defer runtime.KeepAlive(ballast)
	for block, want := range map[string][2]int64{"bs=1": {1, 20 * mib}, "bs=40M": {40 * mib, 60 * mib}} {
		used, err := Command{Args: []string{testenv.Tool(t, "dd"), "if=/dev/zero", "count=1", block}}.Run(t.Context())
		if err != nil || used.PeakMemory < want[0] || used.PeakMemory > want[1] {
			t.Errorf("%s: a peak of %d, error %v; want within %v", block, used.PeakMemory, err, want)
		}
	}
}

func TestOneCoreMeansOneCore(t *testing.T) {
	t.Setenv("OMP_NUM_THREADS", "") // nproc obeys it
	var cores []byte
	_, err := Command{Args: []string{testenv.Tool(t, "nproc")}, Cores: 1}.Pipe(t.Context(), func(output io.Reader) (err error) {
		cores, err = io.ReadAll(output)
		return err
	})
	if err != nil || string(cores) != "1\n" {
		t.Errorf("the program may use %q cores, error %v", cores, err)
	}
}

func shell(script string) Command { return Command{Args: []string{"/bin/sh", "-c", script}} }

func TestPipelinePassesBytesOnAndMeasuresEachProgram(t *testing.T) {
	var got []byte
	commands := []Command{shell("echo abc"), shell("exec dd bs=40M iflag=fullblock conv=sync count=1"), shell("tr -d '\\0' | tr b x")}
	used, err := Pipeline(t.Context(), commands, func(output io.Reader) (err error) {
		got, err = io.ReadAll(output)
		return err
	})
	if err != nil || string(got) != "axc\n" {
		t.Fatalf("got %q, error %v", got, err)
	}
	if large := int64(40 << 20); used[0].PeakMemory >= large || used[1].PeakMemory < large || used[2].PeakMemory >= large {
		t.Errorf("only the second needs 40 MiB: %+v", used)
	}
}

func TestPipelineEndsWhenAProgramFails(t *testing.T) {
	commands := []Command{shell("exec yes"), shell("echo broken >&2; exit 3"), shell("exec cat")}
	_, err := Pipeline(t.Context(), commands, func(io.Reader) error { return errors.New("too short") })
	if !IsFault(err) || !strings.Contains(err.Error(), "exit status 3: broken") || strings.Contains(err.Error(), "too short") {
		t.Errorf("error %v", err)
	}
}

func TestCancellingEndsChildrenAndWaitsForTheConsumer(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	consumed := false
	_, err := shell("sleep 1000 & echo started; wait").Pipe(ctx, func(output io.Reader) error {
		_, _ = output.Read(make([]byte, 1))
		cancel()
		_, err := io.Copy(io.Discard, output) // ends only when sleep does
		consumed = true
		return err
	})
	if !errors.Is(err, context.Canceled) || !consumed {
		t.Errorf("error %v; the consumer had ended: %v", err, consumed)
	}
}
