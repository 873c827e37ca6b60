package gzfile

import (
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// A planner turns operands into jobs, hundreds of files ahead of the work.
type planner struct {
	*run
	yield func(*job) bool
	turn  chan struct{} // the previous job's reported
}

func (r *run) plan(operands iter.Seq[string]) iter.Seq[*job] {
	return func(yield func(*job) bool) {
		p := planner{run: r, yield: yield, turn: make(chan struct{})}
		close(p.turn)
		for name := range operands {
			if !p.operand(name) {
				return
			}
		}
	}
}

func (p *planner) operand(name string) (more bool) {
	if name == "-" {
		return p.add(&job{Result: Result{Input: StdinName, Output: StdoutName, Stdin: true}})
	}
	if p.Recursive && p.isDirectory(name) {
		return p.walk(name, nil)
	}
	return p.file(name, false)
}

func (p *planner) isDirectory(name string) bool {
	info, err := p.stat(name)
	return err == nil && info.IsDir()
}

// walk plans a directory's files in the order of their names. It lists them all
// first, so it never meets the outputs that it causes.
func (p *planner) walk(dir string, ancestors []fs.FileInfo) (more bool) {
	if p.followsLinks() {
		info, err := inherited.Stat(dir)
		if err == nil && slices.ContainsFunc(ancestors, func(a fs.FileInfo) bool { return os.SameFile(a, info) }) {
			err = syscall.ELOOP
		}
		if err != nil {
			return p.unreadable(dir, err)
		}
		ancestors = append(ancestors, info)
	}
	prefix := dir
	if !os.IsPathSeparator(dir[len(dir)-1]) {
		prefix += string(filepath.Separator)
	}
	entries, err := readListing(prefix)
	if err != nil && !p.unreadable(dir, err) {
		return false
	}
	for base, kind := range entries.all() {
		switch name := prefix + base; {
		case replace.IsTemporary(base), kind != directoryEntry && isIndexName(base):
			continue
		case kind == directoryEntry, kind == linkEntry && p.isDirectory(name):
			more = p.walk(name, ancestors)
		default:
			more = p.file(name, true)
		}
		if !more {
			return false
		}
	}
	return true
}

func (p *planner) unreadable(dir string, err error) (more bool) {
	return p.add(&job{Result: Result{Input: dir}, obstacle: &Problem{Failure, dir, err}})
}

func (p *planner) file(name string, walked bool) (more bool) {
	j := &job{Result: Result{Input: name}, walked: walked}
	if p.InPlace() {
		j.claimed = p.namesUsed(name, walked)
		j.dependent = p.claims.add(j.claimed)
	}
	return p.add(j)
}

// namesUsed returns the names that a job may look for, make or remove.
func (p *planner) namesUsed(name string, walked bool) []string {
	output, skip := p.outputName(name, walked)
	if skip == nil {
		return []string{p.absolute(name), p.absolute(output)}
	}
	if walked {
		return nil
	}
	names := []string{p.absolute(name)}
	for _, other := range p.alternatives(name) {
		names = append(names, p.absolute(other))
	}
	return names
}

func (p *planner) absolute(name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(p.workDir, name)
}

func (p *planner) add(j *job) (more bool) {
	j.run, j.turn, j.reported, j.worked = p.run, p.turn, make(chan struct{}), make(chan struct{})
	p.turn = j.reported
	return p.yield(j)
}
