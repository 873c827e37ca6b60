//go:build !purego

package isa

import "golang.org/x/sys/cpu"

// Has reports whether every extension in s may be used. It obeys GODEBUG=cpu.NAME=off.
// Asking for VPCLMULQDQ runs CPUID, which a virtual machine takes long to answer.
func Has(s Set) bool {
	lacks := func(extension Set, present bool) bool { return s&extension != 0 && !present }
	// x/sys/cpu checks OSXSAVE and XCR0 before it reports AVX or AVX2.
	if lacks(AVX, cpu.X86.HasAVX) || lacks(AVX2, cpu.X86.HasAVX2) ||
		lacks(BMI1, cpu.X86.HasBMI1) || lacks(BMI2, cpu.X86.HasBMI2) ||
		lacks(LZCNT, cpu.X86.HasLZCNT) || lacks(PCLMULQDQ, cpu.X86.HasPCLMULQDQ) {
		return false
	}
	// AVX2 proves that the CPUID leaf exists, and that the YMM registers are saved.
	return s&VPCLMULQDQ == 0 || cpu.X86.HasAVX2 && hasVPCLMULQDQ()
}

// hasVPCLMULQDQ reads the bit itself, for x/sys/cpu reports it only together with AVX-512.
func hasVPCLMULQDQ() bool
