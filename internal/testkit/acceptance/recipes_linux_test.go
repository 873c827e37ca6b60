package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/internal/testkit/transcript"
)

var (
	codeBlock    = regexp.MustCompile("(?s)```\\w+\n(.*?)```")
	absolutePath = regexp.MustCompile(`/(backup|mnt|srv|usr/bin|var)\b`)
)

// Each section of docs/recipes.md has a transcript, which finds the section's
// blocks in the files block1, block2 and so on.
var recipes = map[string]struct {
	transcript string
	tools      []string
	needs      func(*testing.T)
}{
	"tar":       {transcript: "tar", tools: []string{"tar", "gzip"}},
	"logrotate": {transcript: "logrotate", tools: []string{"logrotate", "gzip"}},
	"A backup that does not fill the page cache": {transcript: "backup", tools: []string{"gzip"}, needs: needEviction},
	"A build on a network file system":           {transcript: "build", tools: []string{"make", "cc"}, needs: needMounts},
	"A web root on a network file system":        {transcript: "web", needs: needSharedMounts},
	"Mount from fstab":                           {transcript: "fstab", tools: []string{"mount", "mount.fuse", "unshare"}, needs: needMountNamespace},
	"Mount as a systemd service":                 {transcript: "systemd", needs: needSharedMounts},
	"One huge file on several machines":          {transcript: "parallel", tools: []string{"parallel", "gzip"}},
}

func needEviction(t *testing.T) { testenv.ColdFile(t, []byte("can files be evicted here?")) }

func needMounts(t *testing.T) {
	testenv.FUSE(t)
	testenv.Tool(t, "fusermount3")
}

func needSharedMounts(t *testing.T) {
	needMounts(t)
	if os.Getuid() != 0 {
		t.Skip("--allow-other needs root, or a change to /etc/fuse.conf")
	}
}

func needMountNamespace(t *testing.T) {
	needSharedMounts(t)
	if exec.Command(testenv.Tool(t, "unshare"), "--mount", "true").Run() != nil {
		t.Skip("this system allows no mount namespace")
	}
}

func TestRecipes(t *testing.T) {
	for _, section := range strings.Split(read(t, root+"/docs/recipes.md"), "\n## ")[1:] {
		title, text, _ := strings.Cut(section, "\n")
		recipe, ok := recipes[title]
		if !ok {
			t.Fatalf("nothing runs the recipe %q", title)
		}
		t.Run(recipe.transcript, func(t *testing.T) {
			t.Parallel()
			for _, tool := range recipe.tools {
				testenv.Tool(t, tool)
			}
			if recipe.needs != nil {
				recipe.needs(t)
			}
			file := "testdata/" + recipe.transcript + ".txtar"
			blocks := codeBlock.FindAllStringSubmatch(text, -1)
			for i := range blocks {
				if !strings.Contains(read(t, file), blockName(i)) {
					t.Errorf("%s does not use %s", file, blockName(i))
				}
			}
			transcript.Suite{Glob: file, Setup: func(env *testscript.Env) error { return prepare(env, blocks) }}.Run(t)
		})
	}
}

func blockName(i int) string { return "block" + strconv.Itoa(i+1) }

func prepare(env *testscript.Env, blocks [][]string) error {
	env.Setenv("HOME", env.WorkDir)
	env.Defer(func() { unmountBelow(env.WorkDir) })
	for i, block := range blocks {
		moved := absolutePath.ReplaceAllStringFunc(block[1], func(path string) string { return env.WorkDir + path })
		if err := os.WriteFile(filepath.Join(env.WorkDir, blockName(i)), []byte(moved), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// unmountBelow clears up after a transcript, however it ended.
func unmountBelow(dir string) {
	mounts, _ := os.ReadFile("/proc/self/mounts")
	for line := range strings.Lines(string(mounts)) {
		if point := strings.Fields(line)[1]; strings.HasPrefix(point, dir+"/") {
			_ = exec.Command("fusermount3", "-uz", point).Run()
		}
	}
}
