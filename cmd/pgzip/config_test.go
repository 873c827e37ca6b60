package main

import (
	"strings"
	"testing"
)

// The progress bar stays away from a pipe or terminal that results go to.
func TestWhichRunsUseStandardOutput(t *testing.T) {
	for args, want := range map[string]bool{
		"": true, "-": true, "f -": true, "-d - f": true, "-c f": true, "-l f": true, "--files-from list -": true,
		"f": false, "-t": false, "-t -": false, "-tc f": false, "--files-from list": false,
	} {
		c, err := parse("pgzip", strings.Fields(args))
		must(t, err)
		if c.usesStdout() != want {
			t.Errorf("%q: got %v", args, !want)
		}
	}
}

func TestVersionIsOneLineUnderPigzsNames(t *testing.T) {
	for program, want := range map[string]bool{"pigz": true, "unpigz": true, "pgzip": false, "gzip": false} {
		c, err := parse(program, []string{"--version"})
		must(t, err)
		if text := c.inquiry.Answer(); (strings.Count(text, "\n") == 1) != want {
			t.Errorf("%s: %q", program, text)
		}
	}
}
