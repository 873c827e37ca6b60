package sys

import (
	"os"
	"runtime/debug"
)

// AbortOnCrash makes a panic or a fatal error of the runtime, on any goroutine, end the
// process by SIGABRT. Go's usual status is 2, which callers of gzip take for a warning.
// No core file is written, unless GOTRACEBACK=crash asks for one. It is for commands.
//
// The status stays 2 on Windows, and in process 1, which its own signals cannot kill.
func AbortOnCrash() {
	if os.Getenv("GOTRACEBACK") != "crash" {
		forbidCoreFiles()
		debug.SetTraceback("crash")
	}
}
