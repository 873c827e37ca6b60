//go:build !unix

package sys

func softLimit() uint64 { return ample }
