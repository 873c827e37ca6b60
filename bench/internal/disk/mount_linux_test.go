package disk

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestMountIsSlowAndReadOnly(t *testing.T) {
	const rate = 10e6
	checkMount(t, Model{Name: "test", Rate: rate}, rate)
	checkMount(t, CappedStream().With(Overrides{Rate: new(rate)}), rate)
}

func checkMount(t *testing.T, model Model, rate float64) {
	testenv.FUSE(t)
	source, mountpoint := t.TempDir(), t.TempDir()
	data := corpus.Bytes(corpus.Log, 1, mib+1)
	if err := os.WriteFile(filepath.Join(source, "data"), data, 0o600); err != nil {
		t.Fatal(err)
	}
	unmount, err := Mount(model, source, mountpoint)
	if err != nil {
		testenv.Missing(t, err.Error())
	}
	defer func() {
		if err := unmount(); err != nil {
			t.Error(err)
		}
	}()
	start := time.Now()
	if got, err := os.ReadFile(filepath.Join(mountpoint, "data")); err != nil || !bytes.Equal(got, data) {
		t.Errorf("read %d other bytes, error %v", len(got), err)
	}
	if took := time.Since(start); took.Seconds() < mib/rate { // load can only make it slower
		t.Errorf("the read took %v, so it went around the model", took)
	}
	if err := os.Remove(filepath.Join(mountpoint, "data")); err == nil {
		t.Error("a file was removed through the mount")
	}
}
