package main

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/apirecord"
)

func TestInterfaceIsOnRecord(t *testing.T) {
	c, err := parse("pgzip", nil)
	must(t, err)
	apirecord.Check(t, "pgzip", apirecord.Flags(&c.page))
}
