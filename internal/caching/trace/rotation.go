package trace

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// rotated matches the two kinds of suffix that logrotate adds: a count, or a date.
var rotated = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(.+?)(?:\.(\d{1,4})|[-.](\d{4}-?\d\d-?\d\d[-\d]*))$`)
})

// oldestFirst puts the generations of each log in the order in which they were
// written. A shell lists access.log before access.log.1, and .10 before .2.
// Different logs keep the order of their first mention.
func oldestFirst(names []string) []string {
	type generation struct {
		name, date string
		log, age   int
	}
	logs, all := map[string]int{}, make([]generation, len(names))
	for i, name := range names {
		g, stem := generation{name: name, age: -1}, strings.TrimSuffix(name, ".gz")
		if parts := rotated().FindStringSubmatch(stem); parts != nil {
			stem, g.date, g.age = parts[1], parts[3], math.MaxInt
			if count, err := strconv.Atoi(parts[2]); err == nil {
				g.age = count
			}
		}
		if _, known := logs[stem]; !known {
			logs[stem] = i
		}
		g.log = logs[stem]
		all[i] = g
	}
	slices.SortStableFunc(all, func(a, b generation) int {
		return cmp.Or(cmp.Compare(a.log, b.log), cmp.Compare(b.age, a.age), cmp.Compare(a.date, b.date))
	})
	ordered := make([]string, len(all))
	for i, g := range all {
		ordered[i] = g.name
	}
	return ordered
}
