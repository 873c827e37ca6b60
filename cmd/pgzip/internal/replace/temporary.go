package replace

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"strings"
)

// A temporary name is a prefix, random hexadecimal digits and a suffix.
const (
	temporaryPrefix = ".pgzip-"
	temporaryDigits = 16
	temporarySuffix = ".tmp"
)

// IsTemporary reports whether a directory entry is the unfinished output of
// this process or of another.
func IsTemporary(base string) bool {
	return len(base) == len(temporaryPrefix)+temporaryDigits+len(temporarySuffix) &&
		strings.HasPrefix(base, temporaryPrefix) && strings.HasSuffix(base, temporarySuffix)
}

// temporaryName returns a new name beside the output's.
func (o *Output) temporaryName() string {
	return fmt.Sprintf("%s%s%0*x%s", directory(o.name), temporaryPrefix, temporaryDigits, rand.Uint64(), temporarySuffix)
}

// takePath has create make a name for the unfinished file, which Discard or a
// signal will remove. The caller holds the naming lock.
func (o *Output) takePath(path string, create func(path string) error) error {
	o.replacer.catchSignals()
	if err := create(path); err != nil {
		return err
	}
	o.path = path
	o.replacer.unfinished.Store(path, nil)
	return nil
}

// forgetPath is for a name that is gone, or that must now stay.
func (o *Output) forgetPath() {
	o.replacer.unfinished.Delete(o.path)
	o.path = ""
}

// removePath removes the name of the unfinished file, if it has one.
func (o *Output) removePath() {
	if o.path == "" {
		return
	}
	if err := o.replacer.sys.remove(o.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		o.Leftovers = append(o.Leftovers, o.path)
	}
	o.forgetPath()
}

// halt waits for a batch that has begun to take its names, removes all
// unfinished files, and blocks every later step that would make or move a name.
func (r *Replacer) halt() {
	r.halting.Store(true)
	r.naming.Lock()
	for path := range r.unfinished.Range {
		_ = r.sys.remove(path.(string))
	}
}
