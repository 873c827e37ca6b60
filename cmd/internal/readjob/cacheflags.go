package readjob

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"

	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
)

// CacheFlags holds the values of the flags that describe a cache.
type CacheFlags struct {
	size, smax   *int64 // nil unless given
	blockSize    int64
	policy       cache.Policy
	priorityDirs []string
}

// AddCacheFlags defines those flags in set.
func AddCacheFlags(set *getopt.FlagSet) *CacheFlags {
	f := new(CacheFlags)
	sizeOrOff := getopt.OrAuto(getopt.Optional(getopt.Or(getopt.SizeFrom(0), "off", 0)))
	const policies = "use the eviction policy `NAME`: auto (default), lru, fifo, class, directory, fixed, hit-ratio or hit-ratio-step"
	getopt.Var(set, &f.size, "cache-size", "read through a cache of `SIZE` (default 256M)", sizeOrOff)
	set.Strings(&f.priorityDirs, "priority-dir", "", "protect the files in `DIR`, or all below DIR/...")
	getopt.Var(set, &f.policy, "cache-policy", policies, getopt.OneOf(cache.Policies()...))
	getopt.Var(set, &f.smax, "smax", "limit protected data to `SIZE` (default auto)", getopt.SizeOrAuto())
	getopt.Var(set, &f.blockSize, "block-size", "cache in blocks of `SIZE` (default 8K)", getopt.OrAuto(getopt.SizeFrom(512)))
	return f
}

// Refused reports whether --cache-size asks for no cache.
func (f *CacheFlags) Refused() bool { return f.size != nil && *f.size == 0 }

func (f *CacheFlags) wanted() bool {
	return !f.Refused() && (f.size != nil || f.smax != nil || f.blockSize != 0 || f.policy != "" || f.priorityDirs != nil)
}

// Open returns the cache that the flags describe, of the tree under root.
// A relative priority directory is relative to root.
func (f *CacheFlags) Open(root string) (*cache.FS, error) {
	return f.open(root, 0, func(dir string) string { return dir })
}

// open is Open with a bound on idle descriptors, as in cache.Options, and a
// function that gives the cache's name for a priority directory.
func (f *CacheFlags) open(root string, idleFiles int, locate func(string) string) (*cache.FS, error) {
	c, err := cache.New(root, cache.Options{
		Size:         *cmp.Or(f.size, new(int64)),
		BlockSize:    int(min(f.blockSize, math.MaxInt32)),
		Policy:       f.policy,
		MaxIdleFiles: idleFiles,
	})
	if _, aboutRoot := errors.AsType[*fs.PathError](err); aboutRoot {
		return nil, diagnostic.About(root, err)
	} else if err != nil {
		return nil, err
	}
	for _, dir := range f.priorityDirs {
		if err := c.AddPriorityDir(locate(dir)); err != nil {
			return nil, errors.Join(fmt.Errorf("--priority-dir %w", diagnostic.About(dir, err)), c.Close())
		}
	}
	if f.smax != nil {
		if err := c.SetSmax(*f.smax); err != nil {
			return nil, errors.Join(fmt.Errorf("--smax: %w", err), c.Close())
		}
	}
	return c, nil
}
