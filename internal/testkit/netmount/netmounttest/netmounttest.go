// Package netmounttest starts network mounts for tests.
package netmounttest

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// Require ends the test, as [testenv.Missing] does, unless the kinds can be mounted.
func Require(tb testing.TB, kinds ...netmount.Kind) {
	tb.Helper()
	for _, kind := range kinds {
		if err := kind.Available(); err != nil {
			testenv.Missing(tb, err.Error())
		}
	}
}

// Start mounts the folder source until the test ends.
func Start(tb testing.TB, source string, opts netmount.Options) *netmount.Mount {
	tb.Helper()
	Require(tb, opts.Kind)
	m, err := netmount.Start(source, opts)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := m.Close(); err != nil {
			tb.Error(err)
		}
	})
	return m
}
