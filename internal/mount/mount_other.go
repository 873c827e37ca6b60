//go:build !linux

package mount

import (
	"errors"
	"runtime"
)

var errNoFUSE = errors.New("mounting needs Linux with FUSE, and this is " + runtime.GOOS)

// Server is a running mount, which this system cannot have.
type Server struct{}

// Start fails on this system.
func Start(Config) (*Server, error) { return nil, errNoFUSE }

// Done is never ready.
func (*Server) Done() <-chan struct{} { return nil }

// Barrier returns "".
func (*Server) Barrier() string { return "" }

// Stop fails on this system.
func (*Server) Stop() error { return errNoFUSE }

// Apply fails on this system.
func Apply(string, Change) error { return errNoFUSE }

// Query fails on this system.
func Query(string) (State, error) { return State{}, errNoFUSE }
