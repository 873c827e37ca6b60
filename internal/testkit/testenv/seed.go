package testenv

import "flag"

// SeedProperties fixes the seed of a package's property tests, so that a run can
// be repeated. Call it from init; -rapid.seed=0 asks for a random one.
func SeedProperties() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}
