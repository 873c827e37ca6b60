package lzw

import "github.com/headstart/headstart/internal/testenv"

func init() { testenv.SeedProperties() }
