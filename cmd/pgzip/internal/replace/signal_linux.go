package replace

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// An action has room for any struct sigaction. The zero value is SIG_DFL.
type action [8]uint64

// swapAction goes behind the runtime's back, because its handler outlasts
// signal.Reset and swallows SIGXFSZ, SIGXCPU and SIGPIPE.
func swapAction(sig unix.Signal, next action) (previous action, ok bool) {
	const signalSetBytes = 8
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(sig),
		uintptr(unsafe.Pointer(&next)), uintptr(unsafe.Pointer(&previous)), signalSetBytes, 0, 0)
	return previous, errno == 0
}

func restoreDefault(sig unix.Signal) { swapAction(sig, action{}) }

// makeLimitsFatal lets the signals of resource limits kill, as they do a C program.
func makeLimitsFatal() (undo func(), ok bool) {
	size, ok := swapAction(unix.SIGXFSZ, action{})
	if !ok {
		return func() {}, false
	}
	cpu, _ := swapAction(unix.SIGXCPU, action{})
	return func() {
		swapAction(unix.SIGXFSZ, size)
		swapAction(unix.SIGXCPU, cpu)
	}, true
}
