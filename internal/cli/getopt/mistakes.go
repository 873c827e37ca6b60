package getopt

import (
	"fmt"
	"os"
	"slices"
)

// An UnknownError says that no flag has the name or letter that was given.
type UnknownError struct {
	Typed   string // the argument, without dashes and any value
	message string
}

func (e *UnknownError) Error() string { return e.message }

// checkDetached catches "--stats json". An optional value needs its "=", so json would be
// an operand. That stands if there is such a file.
func checkDetached(flag Flag, rest []string) error {
	if len(rest) == 0 || !slices.Contains(flag.Annotations[ChoicesKey], rest[0]) {
		return nil
	}
	if _, err := os.Lstat(rest[0]); err == nil {
		return nil
	}
	return fmt.Errorf("option '--%[1]s' takes its value after '=': write --%[1]s=%[2]s", flag.Name, rest[0])
}
