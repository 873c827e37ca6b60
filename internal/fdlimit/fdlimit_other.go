//go:build !unix

package fdlimit

func softLimit() uint64 { return ample }
