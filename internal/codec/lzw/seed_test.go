package lzw

import "github.com/headstart/headstart/internal/testkit/testenv"

func init() { testenv.SeedProperties() }
