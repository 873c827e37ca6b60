package main

import (
	"testing"

	"github.com/headstart/headstart/internal/testkit/apirecord"
)

func TestInterfaceIsOnRecord(t *testing.T) {
	apirecord.Check(t, "pcat", apirecord.Flags(new(options).define()))
}
