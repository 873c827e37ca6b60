//go:build !linux || 386 || arm || mips || mipsle

package mount

import (
	"errors"
	"runtime"
)

// The FUSE library does not build for 32-bit Linux.
var errNoFUSE = errors.New("mounting needs Linux with FUSE on a 64-bit CPU, and this is " + runtime.GOOS + "/" + runtime.GOARCH)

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

// Unmount fails on this system.
func Unmount(string, bool) (State, error) { return State{}, errNoFUSE }
