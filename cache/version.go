package cache

import (
	"io/fs"
	"sync/atomic"
	"time"

	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/sys/filestate"
)

// A version is one state of one file or listing. Blocks belong to a version,
// so bytes that are read late from an old state can never show in a new one.
// It stays in the store for as long as it has blocks or users.
type version struct {
	id        uint64 // shared with earlier versions of the path, which are retired
	path      string
	signature signature
	size      int64 // of the contents, which for a listing is not what stat says
	class     eviction.BlockClass

	// retired says that the version has no blocks and will get none. Its readers go to the source.
	retired atomic.Bool
	// endSeen says that the source did end at size.
	endSeen atomic.Bool

	// Guarded by store.mu.
	priority      bool
	users, blocks int32
	flights       []*flight
}

func (v *version) key(index int64) eviction.Key { return eviction.Key{File: v.id, Index: index} }

// current reports whether v is the state that info describes.
func (v *version) current(info fs.FileInfo) bool {
	return !v.retired.Load() && v.signature.equal(signatureOf(info))
}

// A signature is the part of a stat result that changes when the contents do.
type signature struct {
	identity          filestate.Identity
	size              int64
	modified, changed int64 // in Unix nanoseconds; they are equal where there is no change time
	mode              fs.FileMode
}

func signatureOf(info fs.FileInfo) signature {
	changed := filestate.Of(info).ChangeTime
	return signature{filestate.IdentityOf(info), info.Size(), info.ModTime().UnixNano(), changed.UnixNano(), info.Mode()}
}

func (a signature) equal(b signature) bool {
	return a.size == b.size && a.modified == b.modified && a.changed == b.changed && a.mode == b.mode &&
		a.identity.Is(b.identity)
}

// Two changes within one tick of the file system's clock leave the same
// signature, so bytes read between them would pass for current for ever.
// Nothing is therefore cached until the tick of the last change is over.
const (
	// fineTick covers the kernel clocks that stamp files. It is short enough to wait out.
	fineTick = 20 * time.Millisecond
	// coarseTick covers file systems that keep whole or even seconds.
	coarseTick = 2*time.Second + fineTick
)

// remaining returns how much is left of a tick that began with the last change.
func (a signature) remaining(tick time.Duration) (left time.Duration) {
	for _, stamp := range [...]int64{a.modified, a.changed} {
		// A time far in the future was set by hand or by another clock, and tells nothing.
		if age := time.Since(time.Unix(0, stamp)); age > -tick {
			left = max(left, tick-age)
		}
	}
	return left
}

// awaitTick returns once any further change would alter the signature.
func (a signature) awaitTick() { time.Sleep(a.remaining(fineTick)) }

// cacheable reports whether a change to the file would show in its signature.
// Files and directories that the kernel makes up as they are read state a size of zero.
func cacheable(info fs.FileInfo) bool {
	sig := signatureOf(info)
	coarse := sig.modified%int64(time.Second) == 0 && sig.changed%int64(time.Second) == 0
	return sig.size > 0 && (!coarse || sig.remaining(coarseTick) == 0)
}
