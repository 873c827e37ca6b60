package main

import (
	"testing"

	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/testkit/apirecord"
)

func TestInterfaceIsOnRecord(t *testing.T) {
	apirecord.Check(t, "pcache", apirecord.Flags(program.Describe(new(manual.Inquiry))))
	apirecord.Check(t, "json of pcache stat, warm and evict", apirecord.JSON[residencyReport]())
	apirecord.Check(t, "json of pcache suggest", apirecord.JSON[advice]())
}
