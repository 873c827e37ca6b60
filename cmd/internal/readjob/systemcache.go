package readjob

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// systemCache is a cache of the whole file system, since operands may lie anywhere.
type systemCache struct {
	*cache.FS
	root, workDir string
}

func openSystemCache(flags *CacheFlags, keepFilesOpen bool) (*systemCache, error) {
	workDir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	c := &systemCache{root: filepath.VolumeName(workDir) + string(filepath.Separator), workDir: workDir}
	idleFiles := -1 // none
	if keepFilesOpen {
		idleFiles = 0 // the cache's default
	}
	if c.FS, err = flags.open(c.root, idleFiles, c.absolute); err != nil {
		return nil, err
	}
	return c, nil
}

// absolute does not clean its result, since ".." after a link is not lexical.
func (c *systemCache) absolute(name string) string {
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return c.workDir + string(filepath.Separator) + name
}

type cachedPath struct {
	path
	cache *systemCache
}

// Open leaves to the system whatever has no name in the cache: a missing file,
// whose error it words best, a pipe under /dev/fd, or a file on another volume.
func (p cachedPath) Open() (fs.File, error) {
	if err := inherited.Check(string(p.path)); err != nil {
		return nil, err
	}
	target, err := filepath.EvalSymlinks(p.cache.absolute(string(p.path)))
	name, inside := strings.CutPrefix(target, p.cache.root)
	// The cache, unlike io/fs, takes names that are not UTF-8.
	if err == nil && inside && fs.ValidPath(strings.ToValidUTF8(name, "_")) {
		return p.cache.Open(filepath.ToSlash(name))
	}
	return p.path.Open()
}
