package subcommand

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// unknownCommand explains words that name no command.
func (p Program) unknownCommand(words []string) error {
	var names, endings []string
	for _, c := range p.Subcommands {
		names = append(names, c.Name)
		if ending, ok := strings.CutPrefix(c.Name, words[0]+" "); ok {
			endings = append(endings, ending)
		}
	}
	if endings == nil {
		return suggest(fmt.Errorf("unknown command '%s'", words[0]), "", closest(words[0], names))
	}
	err := fmt.Errorf("'%s' must be followed by one of %s", words[0], strings.Join(endings, ", "))
	if len(words) == 1 {
		return err
	}
	return suggest(err, words[0]+" ", closest(words[1], endings))
}

// suggestFlag adds to the error of an unknown flag which long ones may be meant.
func suggestFlag(err error, set *getopt.FlagSet) error {
	unknown, ok := errors.AsType[*getopt.UnknownError](err)
	if !ok || len(unknown.Typed) < 3 { // more likely letters than a name
		return err
	}
	var names []string
	for _, flag := range set.All() {
		if flag.HasLongForm() {
			names = append(names, flag.Name)
		}
	}
	return suggest(err, "--", closest(unknown.Typed, names))
}

func suggest(err error, prefix string, names []string) error {
	if names == nil {
		return err
	}
	return fmt.Errorf("%w; did you mean '%s%s'?", err, prefix, strings.Join(names, "' or '"+prefix))
}

// closest returns the names that typed is most likely meant for. One slip is allowed in
// every three letters. The start of a name, or one of its words, counts as a single slip.
func closest(typed string, names []string) (best []string) {
	typed = strings.ToLower(typed)
	allowed, fewest := max(1, len(typed)/3), math.MaxInt
	for _, name := range names {
		count := slips(typed, name)
		for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == ' ' || r == '-' }) {
			count = min(count, 1+slips(typed, word))
		}
		if first, _, isFamily := strings.Cut(name, " "); isFamily {
			count = min(count, slips(typed, first))
		}
		if len(typed) > 1 && strings.HasPrefix(name, typed) {
			count = min(count, 1)
		}
		switch {
		case count > allowed:
		case count < fewest:
			best, fewest = []string{name}, count
		case count == fewest:
			best = append(best, name)
		}
	}
	return best
}

// slips counts the bytes to add, drop, change or swap with a neighbour to turn a into b
// (the optimal string alignment distance).
func slips(a, b string) int {
	// Each row holds the counts from one start of a to every start of b.
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = 1 + min(last[j], last[j+1], row[j])
			if a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], 1+older[j-1])
			}
		}
	}
	return row[len(b)]
}
