package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/headstart/headstart/internal/caching/eviction"
)

var errNotPriority = errors.New("not a priority directory")

// AddPriorityDir makes dir a priority directory. The files directly in it, and
// its listing, move to the protected pool, blocks already cached included.
// "dir/..." takes in all the directories below it as well. It reads nothing into
// the cache, and adding a directory twice is the same as adding it once.
//
// Unlike the names that [FS.Open] takes, dir is a path of the operating system,
// either absolute or relative to the root. It must lead to a directory inside
// the root. Symbolic links are resolved now, so all names of a directory are
// alike, and a file opened through a link belongs to the directory of its
// target. Priority then stays with the resolved path: a directory that later
// takes that path has it too.
func (c *FS) AddPriorityDir(dir string) error {
	p, err := c.priorityDir(dir)
	if err != nil {
		return pathError("priority directory", dir, err)
	}
	c.store.setPriority(p, true)
	return nil
}

// RemovePriorityDir undoes [FS.AddPriorityDir]. Cached blocks move to the normal
// pool, unless another priority directory covers them. It takes any name of the
// directory, with "/..." if it was added so, and fails if it was not added. If
// the directory has gone, use the name that [FS.PriorityDirs] gives.
func (c *FS) RemovePriorityDir(dir string) error {
	p, err := c.priorityDir(dir)
	if errors.Is(err, fs.ErrClosed) || errors.Is(err, fs.ErrInvalid) {
		return pathError("priority directory", dir, err)
	}
	if err == nil && c.store.setPriority(p, false) {
		return nil
	}
	// The name may no longer resolve as it did, so try it as it is written.
	name, recursive := cutRecursive(dir)
	rel, inside := c.source.relative(c.source.absolute(name))
	if inside && c.store.setPriority(priorityDir{rel, recursive}, false) {
		return nil
	}
	if err == nil {
		err = errNotPriority
	}
	return pathError("priority directory", dir, err)
}

// PriorityDirs returns the priority directories, sorted. They are relative to
// the root, with forward slashes and without symbolic links, and end in "/..."
// if they were added so.
func (c *FS) PriorityDirs() []string {
	c.store.mu.Lock()
	defer c.store.mu.Unlock()
	var dirs []string
	for p := range c.store.priorities {
		if p.recursive {
			p.path += "/..."
		}
		dirs = append(dirs, p.path)
	}
	slices.Sort(dirs)
	return dirs
}

// SetSmax caps the protected pool at so many bytes, rounded down to whole blocks
// and to the size of the cache. Zero is a cap like any other. It evicts nothing
// at once: a pool that is over its cap gives way as other blocks arrive.
//
// [PolicyFixed] keeps to the cap. So does [PolicyAuto], in place of adapting the
// split and of its promise about scans. [PolicyHitRatio] and
// [PolicyHitRatioStep] go on adjusting from the new value. The other policies
// have no cap, and the error matches [errors.ErrUnsupported].
//
// A negative number leaves the cap to the policy again: PolicyAuto adapts,
// PolicyFixed returns to half the cache, and the other two go on as they were.
func (c *FS) SetSmax(bytes int64) error {
	s := c.store
	s.lockAll()
	defer s.unlockAll()
	blocks := -1
	if bytes >= 0 {
		blocks = int(min(bytes/s.blockSize, int64(s.capacity)))
	}
	if !s.policy.SetSmax(blocks) {
		return fmt.Errorf("cache: only the policies %s, %s, %s and %s have an Smax: %w",
			PolicyAuto, PolicyFixed, PolicyHitRatio, PolicyHitRatioStep, errors.ErrUnsupported)
	}
	return nil
}

type priorityDir struct {
	path      string
	recursive bool
}

// cutRecursive turns "dir/..." into "dir/.", and "..." into ".".
func cutRecursive(dir string) (name string, recursive bool) {
	if filepath.Base(dir) != "..." {
		return dir, false
	}
	return dir[:strings.LastIndex(dir, "...")] + ".", true
}

func (c *FS) priorityDir(dir string) (priorityDir, error) {
	switch {
	case c.closed.Load():
		return priorityDir{}, fs.ErrClosed
	case dir == "":
		return priorityDir{}, fs.ErrInvalid
	}
	name, recursive := cutRecursive(dir)
	path, err := c.source.resolve(name)
	if err != nil {
		return priorityDir{}, err
	}
	info, err := c.source.stat(path)
	if err == nil && !info.IsDir() {
		err = syscall.ENOTDIR
	}
	return priorityDir{path, recursive}, err
}

type priorityDirs map[priorityDir]bool

// cover reports whether the blocks of v have priority.
func (dirs priorityDirs) cover(v *version) bool {
	dir := v.path
	if v.class == eviction.Data {
		dir = path.Dir(dir)
	}
	if dirs[priorityDir{dir, false}] {
		return true
	}
	for ; !dirs[priorityDir{dir, true}]; dir = path.Dir(dir) {
		if dir == "." {
			return false
		}
	}
	return true
}

// setPriority names or withdraws a directory, and reports whether that changed anything.
func (s *store) setPriority(dir priorityDir, on bool) bool {
	s.lockAll()
	defer s.unlockAll()
	if s.priorities[dir] == on {
		return false
	}
	if on {
		s.priorities[dir] = true
	} else {
		delete(s.priorities, dir)
	}
	for _, v := range s.versions {
		v.priority = s.priorities.cover(v)
	}
	s.policy.Reclassify(func(k eviction.Key) bool {
		slot, _ := s.policy.Lookup(k)
		return s.owners[slot].priority
	})
	return true
}
