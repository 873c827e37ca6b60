//go:build !unix

package sys

func forbidCoreFiles() {}
