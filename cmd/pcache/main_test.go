package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pcache": main}) }

func TestCommands(t *testing.T) { transcript.Suite{Glob: "testdata/portable/*.txtar"}.Run(t) }
