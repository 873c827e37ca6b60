package reporttest

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestTheManualListsEveryField(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/pbench.md")
	if err != nil {
		t.Fatal(err)
	}
	if len(recorded(t)) == 0 {
		t.Fatal("the record is empty")
	}
	for _, l := range recorded(t) {
		start := fmt.Sprintf("| `%s` | `%s` |", l.command, l.array)
		if l.command == "all" {
			start = map[string]string{"top": "The object has", "machine": "`machine` has"}[l.array]
		}
		_, rest, _ := strings.Cut(string(manual), "\n"+start)
		line, _, _ := strings.Cut(rest, "\n")
		for _, field := range l.fields {
			if !strings.Contains(line, "`"+field+"`") {
				t.Errorf("docs/pbench.md lacks %s on a line that starts with %q", field, start)
			}
		}
	}
}
