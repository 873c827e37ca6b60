package main

import (
	"encoding/json"
	"fmt"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

// addJSON defines --json, and returns a function that prints a result accordingly.
func addJSON(set *getopt.FlagSet) func(fmt.Stringer) error {
	asJSON := new(bool)
	set.Bool(asJSON, "json", "", "print the result as JSON")
	return func(result fmt.Stringer) error {
		text := result.String()
		if *asJSON {
			encoded, err := json.MarshalIndent(result, "", "  ")
			if err != nil {
				return err
			}
			text = string(encoded) + "\n"
		}
		if diagnostic.Answer(text) != 0 {
			return subcommand.ErrReported
		}
		return nil
	}
}
