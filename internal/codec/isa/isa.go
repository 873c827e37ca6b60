// Package isa says which x86 instruction sets each package's assembly needs, and
// whether this machine has them.
//
// No set is inferred from another. Real CPUs bring them in groups, but a hypervisor may
// hide any one, and a missing set need not fault: without LZCNT its opcode runs as BSR,
// which gives another number, and so a corrupt stream.
//
// A test reads every assembly file of the module and compares its instructions with the
// sets declared here. .ci/cpus runs the kernels with each set switched off in turn.
package isa

// A Set is any number of extensions beyond the amd64 baseline.
type Set uint

// The extensions that some kernel uses. Those with vectors count as present only if the
// operating system saves the YMM registers.
const (
	AVX Set = 1 << iota
	AVX2
	BMI1
	BMI2
	LZCNT
	PCLMULQDQ
	VPCLMULQDQ
)

// What the assembly of each package needs.
const (
	Deflate = AVX | AVX2 | BMI1 | BMI2 | LZCNT
	Inflate = AVX | AVX2 | BMI1 | BMI2 // it uses nothing of BMI1, but qemu 7.2 refuses SHRX without
	CRC     = AVX | AVX2 | PCLMULQDQ | VPCLMULQDQ
)
