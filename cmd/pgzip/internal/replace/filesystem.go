package replace

import (
	"os"
	"sync"
	"sync/atomic"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// traits are what is known of a file system before anything is tried on it.
type traits struct {
	remote      bool // not known to be a local file system in the kernel
	fuse        bool
	lacksRename bool
	hasRename   bool // so nearly always that a probe would waste round trips
}

// A fileSystem remembers which operations have been refused, so that later
// outputs do not pay for them again.
type fileSystem struct {
	traits
	noUnnamed, noExclusiveRename, noLinks atomic.Bool
	noRename                              atomic.Bool // outputs are written under their final names

	staked atomic.Int64 // how much work a missing rename would make us copy
	probe  sync.Once
}

const (
	// probeStake is how many bytes of input repay the round trips of probeRename.
	probeStake = 32 << 20
	// fileStake is what the round trips of a small file count for.
	fileStake = 2 << 20
)

// repaysProbe counts an input, and reports whether it is now cheaper to try a
// rename on a tiny file than to risk copying outputs.
func (f *fileSystem) repaysProbe(size int64) bool {
	return f.remote && !f.hasRename && f.staked.Add(min(max(size, fileStake), probeStake)) >= probeStake
}

type fileSystems struct {
	mu          sync.Mutex
	byDevice    map[uint64]*fileSystem
	byDirectory map[string]*fileSystem // spares a round trip for each file
}

const rememberedDirectories = 1024

func (r *Replacer) fileSystemOf(dir string) *fileSystem {
	known := &r.fileSystems
	known.mu.Lock()
	f := known.byDirectory[dir]
	known.mu.Unlock()
	if f != nil {
		return f
	}
	info, err := os.Stat(dir)
	if err != nil {
		return &fileSystem{traits: traits{remote: true}}
	}
	device := filestate.Of(info).Device

	known.mu.Lock()
	defer known.mu.Unlock()
	if known.byDevice == nil {
		known.byDevice, known.byDirectory = map[uint64]*fileSystem{}, map[string]*fileSystem{}
	}
	f = known.byDevice[device]
	if f == nil {
		f = &fileSystem{traits: r.sys.identify(dir, device)}
		// A FUSE server may make an unnamed file and then be unable to use it, and
		// must not see a close before the last: that ends an upload.
		f.noUnnamed.Store(f.fuse)
		f.noRename.Store(f.lacksRename)
		if device != 0 { // Windows tells none
			known.byDevice[device] = f
		}
	}
	if len(known.byDirectory) >= rememberedDirectories {
		clear(known.byDirectory)
	}
	known.byDirectory[dir] = f
	return f
}
