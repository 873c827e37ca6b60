//go:build !amd64 || purego

package deflate

// withoutAssembly has nothing to compare with.
func withoutAssembly(func()) {}
