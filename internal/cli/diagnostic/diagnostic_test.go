package diagnostic

import (
	"errors"
	"io/fs"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"a b/日本": "a b/日本", "\x1b[2J": `\033[2J`, "a\r\n": `a\r\n`, "\x7f\x9b": `\177\233`,
		"\u009b": `\302\233`, "\u202egz": `\342\200\256gz`,
	} {
		if got := Escape(text); got != want {
			t.Errorf("Escape(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestShellReadsQuotedNamesBack(t *testing.T) {
	names := []string{"plain", "", "a b", "it's", "it's $x", "~", "*", "\x1b]0;'\\\a", "\xff7", "a\nb"}
	script := `printf '%s\0'`
	for _, name := range names {
		script += " " + Quote(name)
	}
	got, err := exec.Command(testenv.Tool(t, "bash"), "-c", script).Output()
	if err != nil || string(got) != strings.Join(names, "\x00")+"\x00" || Escape(script) != script {
		t.Errorf("%q printed %q, %v", script, got, err)
	}
}

func TestAbout(t *testing.T) {
	err := About("a b", &fs.PathError{Op: "read", Path: "a b", Err: syscall.EISDIR})
	if err.Error() != "'a b': Is a directory" || !errors.Is(err, syscall.EISDIR) {
		t.Errorf("got %v", err)
	}
}
