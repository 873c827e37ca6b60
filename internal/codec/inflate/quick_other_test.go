//go:build !amd64 || purego

package inflate

func eachLoop(check func()) { check() }
