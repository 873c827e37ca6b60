package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/headstart/headstart/internal/policy"
)

var errNotPriority = errors.New("not a priority directory")

// AddPriorityDir moves the files directly in dir, and its listing, to the
// protected pool, blocks already cached included. "dir/..." takes in all the
// directories below it as well.
//
// Dir is a path of the operating system, either absolute or relative to the
// root, and must lead to a directory inside the root. Symbolic links are resolved
// now, so all names of a directory are alike. A file that is reached through a link
// belongs to the directory of its target.
func (c *FS) AddPriorityDir(dir string) error {
	p, err := c.priorityDir(dir)
	if err != nil {
		return pathError("priority directory", dir, err)
	}
	c.store.setPriority(p, true)
	return nil
}

// RemovePriorityDir undoes AddPriorityDir; cached blocks move to the normal pool.
// It takes any name of the directory, with "/..." if it was added so. If the
// directory has gone, use the name that PriorityDirs gives.
func (c *FS) RemovePriorityDir(dir string) error {
	p, err := c.priorityDir(dir)
	if err == nil && c.store.setPriority(p, false) {
		return nil
	}
	name, recursive := cutRecursive(dir)
	if rel, inside := c.source.relative(c.source.absolute(name)); inside && c.store.setPriority(priorityDir{rel, recursive}, false) {
		return nil
	}
	if err == nil {
		err = errNotPriority
	}
	return pathError("priority directory", dir, err)
}

// PriorityDirs returns the priority directories in order: relative to the root,
// with forward slashes, and free of symbolic links.
func (c *FS) PriorityDirs() []string {
	c.store.mu.Lock()
	defer c.store.mu.Unlock()
	var dirs []string
	for p := range maps.Keys(c.store.priorities) {
		if p.recursive {
			p.path += "/..."
		}
		dirs = append(dirs, p.path)
	}
	slices.Sort(dirs)
	return dirs
}

// SetSmax caps the protected pool at so many bytes, rounded down to whole blocks.
// It evicts nothing at once: a pool that is over its cap gives way as other blocks arrive.
//
// PolicyHitRatio and PolicyHitRatioStep go on adjusting from the new value. PolicyAuto keeps to it
// instead of adapting the split, until it is given a negative one. Under the
// policies that have no cap the error matches [errors.ErrUnsupported].
func (c *FS) SetSmax(bytes int64) error {
	s := c.store
	s.lockAll()
	defer s.unlockAll()
	blocks := -1
	if bytes >= 0 {
		blocks = int(min(bytes/s.blockSize, int64(s.capacity)))
	}
	if !s.policy.SetSmax(blocks) {
		return fmt.Errorf("cache: only the policies %s, %s, %s and %s have an Smax: %w", PolicyAuto, PolicyFixed, PolicyHitRatio, PolicyHitRatioStep, errors.ErrUnsupported)
	}
	return nil
}

type priorityDir struct {
	path      string
	recursive bool
}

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
	if v.class == policy.Data {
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
	s.policy.Reclassify(func(k policy.Key) bool {
		slot, _ := s.policy.Lookup(k)
		return s.owners[slot].priority
	})
	return true
}
