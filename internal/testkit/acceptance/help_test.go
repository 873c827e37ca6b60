package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

const screenLines, screenWidth = 24, 80

// The pages that describe each command's flags.
var docsOf = map[string][]string{
	"pgzip":  {"pgzip.md", "pcat.md", "install.md"},
	"pcat":   {"pcat.md", "install.md"},
	"pcache": {"pcache.md", "install.md"},
	"pbench": {"pbench.md", "cache-experiments.md", "install.md"},
}

var (
	subcommandRow = regexp.MustCompile(`(?m)^  ([a-z]+(?: [a-z]+)?)  +[a-z]`)
	flagRow       = regexp.MustCompile(`(?m)^  (?:-\w, |    )(--[a-z-]+)`)
)

// helps returns the help of a command and of each of its subcommands.
func helps(t *testing.T, command, flag string) map[string]string {
	overview := output(t, command, "--help")
	if !strings.Contains(overview, "\nCommands:\n") {
		return map[string]string{command: output(t, command, flag)}
	}
	texts := map[string]string{command: overview}
	list, _, _ := strings.Cut(overview, "\nOptions:\n")
	for _, row := range subcommandRow.FindAllStringSubmatch(list, -1) {
		called := command + " " + row[1]
		texts[called] = output(t, strings.Fields(called+" --help")...)
	}
	return texts
}

func TestHelpFitsTwoScreensAndHasExamples(t *testing.T) {
	for command := range docsOf {
		for called, text := range helps(t, command, "--help") {
			if n := strings.Count(text, "\n"); n > 2*screenLines || !strings.Contains(text, "\nExamples:\n") {
				t.Errorf("%s --help, of %d lines:\n%s", called, n, text)
			}
			for line := range strings.SplitSeq(text, "\n") {
				if len(line) > screenWidth {
					t.Errorf("%s --help: too wide: %s", called, line)
				}
			}
		}
	}
}

func TestDocsNameEveryFlag(t *testing.T) {
	for command, pages := range docsOf {
		var docs string
		for _, page := range pages {
			docs += read(t, filepath.Join(root, "docs", page))
		}
		for called, text := range helps(t, command, "--help-all") {
			for _, row := range flagRow.FindAllStringSubmatch(text, -1) {
				if !regexp.MustCompile(row[1] + `[^a-z-]`).MatchString(docs) {
					t.Errorf("%s %s is not in %v", called, row[1], pages)
				}
			}
		}
	}
}

func TestGeneratedFilesAreWellFormed(t *testing.T) {
	for what, checker := range map[string][]string{
		"man":  {"mandoc", "-Tlint", "-Werror"},
		"bash": {"bash", "-n"},
		"zsh":  {"zsh", "-n"},
		"fish": {"fish", "--no-config", "-n"},
	} {
		t.Run(what, func(t *testing.T) {
			program := testenv.Tool(t, checker[0])
			for command := range docsOf {
				file := filepath.Join(t.TempDir(), command)
				if err := os.WriteFile(file, []byte(output(t, command, "--generate", what)), 0o600); err != nil {
					t.Fatal(err)
				}
				if out, err := exec.Command(program, append(checker[1:], file)...).CombinedOutput(); err != nil {
					t.Errorf("%s: %v\n%s", command, err, out)
				}
			}
		})
	}
}
