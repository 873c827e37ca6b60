package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/transcript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pbench": main}) }

func TestTranscripts(t *testing.T) { transcript.Suite{Glob: "testdata/*.txtar"}.Run(t) }
