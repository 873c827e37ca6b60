package transcript

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"greet": func() { fmt.Println(strings.ReplaceAll(strings.Join(os.Args[1:], " "), "--version", "ours")) },
	})
}

func TestLanguage(t *testing.T) {
	Suite{Glob: "testdata/*.txtar", Incumbents: []map[string]string{{"greet": "echo"}}, SameMessages: true}.Run(t)
}

func TestRecordsDifferInWhatMatters(t *testing.T) {
	run := func(stdout, name, content string, level int) *record {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, level)
		fmt.Fprint(w, content)
		_ = w.Close()
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, name), packed.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		var r record
		r.add("$ command", []byte(stdout))
		r.finish(dir, true)
		return &r
	}
	base := run("out", "f", "text", 0)
	if difference := base.diff(run("out", "f", "text", 9)); difference != "" {
		t.Errorf("another level counts as a difference:\n%s", difference)
	}
	for what, other := range map[string]*record{
		"output": run("out\n", "f", "text", 0), "name": run("out", "g", "text", 0), "content": run("out", "f", "next", 0),
	} {
		if base.diff(other) == "" {
			t.Errorf("another %s goes unnoticed", what)
		}
	}
}
