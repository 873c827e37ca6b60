package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pcat": main}) }

func TestBehavesLikeCat(t *testing.T) {
	version, _ := exec.Command(testenv.Tool(t, "cat"), "--version").Output()
	if !strings.Contains(string(version), "(GNU coreutils) 9.") {
		testenv.Missing(t, "cat is not GNU cat 9")
	}
	transcript.Suite{Glob: "testdata/shared/*.txtar", Incumbents: []map[string]string{{"pcat": "cat"}}, SameMessages: true}.Run(t)
}

func TestOwnFlags(t *testing.T) { transcript.Suite{Glob: "testdata/own/*.txtar"}.Run(t) }
