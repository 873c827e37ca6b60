package replace

import (
	"fmt"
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

// takeTemporaryName has create make a new name beside the output's. The
// caller holds the naming lock.
func (o *Output) takeTemporaryName(create func(temp string) error) error {
	temp := fmt.Sprintf("%s%s%0*x%s", directory(o.name), temporaryPrefix, temporaryDigits, rand.Uint64(), temporarySuffix)
	o.replacer.catchSignals()
	if err := create(temp); err != nil {
		return err
	}
	o.temp = temp
	o.replacer.temporary.Store(temp, nil)
	return nil
}

func (o *Output) forgetTemporaryName() {
	o.replacer.temporary.Delete(o.temp)
	o.temp = ""
}

// createTemporary starts the file under a temporary name. The caller holds the naming lock.
func (o *Output) createTemporary() error {
	return o.takeTemporaryName(func(temp string) error {
		file, err := o.replacer.sys.create(temp)
		if err == nil {
			o.setFile(file)
		}
		return err
	})
}

// halt waits for a batch that has begun to take its names, removes all
// temporary files, and blocks every later step that would make or move a name.
func (r *Replacer) halt() {
	r.naming.Lock()
	for temp := range r.temporary.Range {
		_ = r.sys.remove(temp.(string))
	}
}
