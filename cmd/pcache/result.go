package main

import (
	"encoding/json"
	"fmt"

	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/message"
	"github.com/headstart/headstart/internal/subcommand"
)

// addJSON defines --json, and returns a function that prints a result accordingly.
func addJSON(set *cmdline.FlagSet) func(fmt.Stringer) error {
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
		if message.Answer(text) != 0 {
			return subcommand.ErrReported
		}
		return nil
	}
}
