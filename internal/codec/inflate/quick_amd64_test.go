//go:build !purego

package inflate

// eachLoop runs a check with the assembly, if this CPU can, and without.
func eachLoop(check func()) {
	defer func(was bool) { useAssembly = was }(useAssembly)
	if useAssembly {
		check()
	}
	useAssembly = false
	check()
}
