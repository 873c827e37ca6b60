package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"strings"

	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/message"
)

// CacheFlags holds the values of the flags that describe a cache.
type CacheFlags struct {
	size, smax, blockSize autoSize
	policy                cache.Policy
	priorityDirs          []string
}

// AddCacheFlags defines those flags in set, under the given heading.
func AddCacheFlags(set *cmdline.FlagSet, heading string) *CacheFlags {
	f := &CacheFlags{blockSize: autoSize{least: 512}}
	set.Extensions(heading)
	set.Value("cache-size", "", "read through a cache of `SIZE` (default 256M)", func(text string) error {
		if strings.EqualFold(text, "off") {
			text = "0"
		}
		return f.size.set(text)
	})
	set.Strings(&f.priorityDirs, "priority-dir", "", "protect the files directly in `DIR`; with DIR/...,\nall below it. May be repeated")
	set.Value("cache-policy", "", "`NAME`: auto (default), lru, fifo, class, directory,\nfixed, hit-ratio or hit-ratio-step", oneOf(&f.policy, cache.Policies()...))
	set.Value("smax", "", "cap the protected pool at `SIZE` (default auto)", f.smax.set)
	set.Value("block-size", "", "cache in units of `SIZE` (default 8K)", f.blockSize.set)
	return f
}

// Refused reports whether --cache-size asks for no cache.
func (f *CacheFlags) Refused() bool { return f.size.given && f.size.bytes == 0 }

func (f *CacheFlags) wanted() bool {
	return !f.Refused() && (f.size.given || f.smax.given || f.blockSize.given || f.policy != "" || f.priorityDirs != nil)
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
		Size:         f.size.bytes,
		BlockSize:    int(min(f.blockSize.bytes, math.MaxInt32)),
		Policy:       f.policy,
		MaxIdleFiles: idleFiles,
	})
	if _, aboutRoot := errors.AsType[*fs.PathError](err); aboutRoot {
		return nil, message.About(root, err)
	} else if err != nil {
		return nil, err
	}
	for _, dir := range f.priorityDirs {
		if err := c.AddPriorityDir(locate(dir)); err != nil {
			return nil, errors.Join(fmt.Errorf("--priority-dir %w", message.About(dir, err)), c.Close())
		}
	}
	if f.smax.given {
		if err := c.SetSmax(f.smax.bytes); err != nil {
			return nil, errors.Join(fmt.Errorf("--smax: %w", err), c.Close())
		}
	}
	return c, nil
}
