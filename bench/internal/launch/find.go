package launch

import (
	"os"
	"os/exec"
	"path/filepath"
)

// Find returns where a command, given by name or by path, is installed, or "".
// Our own are looked for beside pbench first, since those were built with it.
func Find(command string) string {
	candidates := []string{command}
	if self, err := os.Executable(); err == nil && (command == "pgzip" || command == "pcat") {
		candidates = []string{filepath.Join(filepath.Dir(self), command), command}
	}
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	return ""
}
