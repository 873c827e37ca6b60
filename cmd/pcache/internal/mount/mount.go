// Package mount shows a cache as a read-only FUSE file system, so that programs
// gain from it and from the prefetcher as they are.
//
// # Freshness
//
// The kernel may keep names and attributes for a second, but every open reaches
// us, asks the cache, and discards the kernel's pages of the file. So the cache's
// guarantee holds through the mount, and its policy sees every use.
//
// An open file follows its source too. Each time the kernel asks for its attributes, we
// ask the server; once they have changed, its reads go past the cache.
//
// # Who sees what
//
// The kernel admits only the owner, unless the mount is shared. Then it checks each
// user against the source's modes and ACLs, one directory at a time, while we read
// with the owner's rights. Those checks are worth something only if we read the very
// file that was checked, so a node stands for one inode under one path, and any
// request that finds another inode there fails with ESTALE. The kernel answers that
// by walking the path, and checking it, again.
package mount

import (
	"github.com/headstart/headstart/cache"
	"github.com/headstart/headstart/prefetch"
)

// Config describes a mount.
type Config struct {
	Source, Mountpoint string
	Cache              *cache.FS // of Source
	Prefetch           prefetch.Options
	// Shared admits other users, to what the source's permissions allow them.
	Shared bool
	// NoExec forbids running the programs in the mount.
	NoExec bool
	// Record, if not nil, is told how much was read of a file when it is closed.
	// It is called concurrently.
	Record func(path string, bytes int64)
	// Flush, if not nil, writes out what Record was told, before a State is sent.
	// It returns the first failure since the start.
	Flush func() error
}

// State is what a running mount tells its owner.
type State struct {
	Stats        cache.Stats
	PriorityDirs []string
	Process      int
	TraceFailure string // empty while all is well
}

// A Change is one request to a running mount: Add, Remove or SetSmax.
type Change struct {
	Add, Remove string // a priority directory
	SetSmax     bool
	Smax        int64 // with SetSmax; negative leaves it to the policy
}
