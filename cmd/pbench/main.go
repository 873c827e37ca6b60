// Pbench finds the prefetch settings that suit a storage device, times
// headstart's commands beside their peers, and repeats the experiments of five papers.
// See docs/pbench.md.
package main

import (
	"os"

	"github.com/headstart/headstart/bench"
)

func main() { os.Exit(bench.Main(os.Args[1:])) }
