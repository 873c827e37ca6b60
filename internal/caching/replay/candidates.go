package replay

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/caching/trace"
)

// maxCandidates bounds the replays.
const maxCandidates = 20

// pageExtensions end the names of pages and scripts. A server may accept more of a
// path after one, as in /index.php/news/, but it is no directory.
var pageExtensions = strings.Fields(".asp .aspx .cgi .htm .html .jsp .php .pl .shtml")

// candidates returns the directories with the most misses that protection could avoid,
// which is all but the first of each block.
func (a *adviser) candidates(unprotected outcome, exists func(dir string) bool) ([]*Suggestion, error) {
	byDir, byFile := map[string]*Suggestion{}, make([]*Suggestion, len(a.Trace.Paths))
	isFile := make(map[string]bool, len(a.Trace.Paths))
	for file, name := range a.Trace.Paths {
		dir := path.Dir(name)
		if byDir[dir] == nil {
			byDir[dir] = &Suggestion{Dir: dir}
		}
		s := byDir[dir]
		isFile[name], byFile[file], s.files = true, s, append(s.files, file)
		s.Files++
		s.Bytes += a.blocks[file] * a.BlockSize
		s.avoidable += unprotected.byFile[file] - a.blocks[file]
	}
	err := a.Trace.Each(func(r trace.Read) error {
		byFile[r.File].Reads++
		return nil
	})
	var found []*Suggestion
	for _, s := range slices.SortedFunc(maps.Values(byDir), func(x, y *Suggestion) int {
		return cmp.Or(cmp.Compare(y.avoidable, x.avoidable), cmp.Compare(x.Dir, y.Dir))
	}) {
		if s.avoidable == 0 || len(found) == maxCandidates {
			break
		}
		if (exists != nil && exists(s.Dir)) || (exists == nil && looksLikeDirectory(s.Dir, isFile)) {
			found = append(found, s)
		}
	}
	return found, err
}

// looksLikeDirectory rules out what a mount would refuse, as far as the trace shows it.
func looksLikeDirectory(dir string, isFile map[string]bool) bool {
	for ; dir != "." && dir != "/"; dir = path.Dir(dir) {
		if isFile[dir] || dir == ".." || slices.Contains(pageExtensions, strings.ToLower(path.Ext(dir))) {
			return false
		}
	}
	return true
}
