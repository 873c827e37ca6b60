package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// parseEnvironment reads GZIP and then PIGZ, which the arguments overrule.
func (c *config) parseEnvironment() error {
	if given, err := c.parseVariable("GZIP"); err != nil {
		return err
	} else if given {
		for _, flag := range c.set.All() {
			if flag.Changed && !allowedInGZIP(flag) {
				c.inquiry.Answer = nil
				return fmt.Errorf("%s: option not valid in GZIP environment variable", flag.Spellings()[0])
			}
		}
		c.notices = append(c.notices, "warning: GZIP environment variable is deprecated; use an alias or script")
	}
	_, err := c.parseVariable("PIGZ")
	return err
}

func (c *config) parseVariable(name string) (given bool, err error) {
	words := strings.Fields(os.Getenv(name))
	operands, err := c.set.Parse(words)
	switch {
	case err != nil:
		return false, fmt.Errorf("%w in %s environment variable", err, name)
	case len(operands) > 0:
		return false, fmt.Errorf("%s: non-option in %s environment variable", operands[0], name)
	}
	return len(words) > 0, nil
}

// allowedInGZIP admits what gzip does there, and pigz's flags of the same kind:
// none changes which files are made or removed.
func allowedInGZIP(flag getopt.Flag) bool {
	return flag.Name == "11" || flag.Shorthand != "" && strings.Contains("0123456789nNqvR"+"mMpbiHUFIJO", flag.Shorthand)
}
