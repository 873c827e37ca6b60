package main

import (
	"fmt"
	"os"
	"os/signal"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/progress"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// canAsk reports whether someone is there to answer. A shell without job control
// starts a background command with interrupts ignored.
func (c *config) canAsk() bool {
	return (c.presumeTerminal || isTerminal(os.Stdin)) && !signal.Ignored(os.Interrupt)
}

// confirm asks whether to overwrite a file. It takes one line and no more from
// standard input.
func (r *reporter) confirm(name string) bool {
	fmt.Fprintf(r.stderr, "%s: %s already exists; do you wish to overwrite (y or n)? ", diagnostic.Program(), diagnostic.Escape(name))
	var answer []byte
	for next := make([]byte, 1); next[0] != '\n'; answer = append(answer, next[0]) {
		if _, err := (inherited.Input{File: os.Stdin}).Read(next); err != nil {
			break
		}
	}
	if bar, ok := r.stderr.(*progress.Bar); ok {
		bar.Resume()
	}
	return len(answer) > 0 && (answer[0] == 'y' || answer[0] == 'Y')
}
