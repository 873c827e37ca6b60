package sys

import (
	"errors"
	"io"
	"testing"
)

type idle struct{}

func (idle) Read([]byte) (int, error)  { return 0, nil }
func (idle) Write([]byte) (int, error) { return 0, nil }

func TestDoingNothingIsAnError(t *testing.T) {
	if _, err := ReadSome(idle{}, make([]byte, 1)); !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("Read: %v", err)
	}
	if _, err := WriteAll(idle{}, make([]byte, 1)); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("Write: %v", err)
	}
}
