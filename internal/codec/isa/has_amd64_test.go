//go:build !purego

package isa

import (
	"testing"

	"golang.org/x/sys/cpu"
)

func TestEachExtensionIsCheckedByItself(t *testing.T) {
	flags := map[Set]*bool{
		AVX: &cpu.X86.HasAVX, AVX2: &cpu.X86.HasAVX2, BMI1: &cpu.X86.HasBMI1, BMI2: &cpu.X86.HasBMI2,
		LZCNT: &cpu.X86.HasLZCNT, PCLMULQDQ: &cpu.X86.HasPCLMULQDQ,
	}
	was := cpu.X86
	defer func() { cpu.X86 = was }()
	all := (Deflate | Inflate | CRC) &^ VPCLMULQDQ
	for missing := Set(1); missing <= all; missing <<= 1 {
		for extension, flag := range flags {
			*flag = extension != missing
		}
		if missing&all != 0 && (Has(all) || !Has(all&^missing)) {
			t.Errorf("without %v: Has gives %v for all and %v for the others", names(missing), Has(all), Has(all&^missing))
		}
	}
	if cpu.X86.HasAVX2 = false; Has(VPCLMULQDQ) {
		t.Error("VPCLMULQDQ counts as present without the YMM registers")
	}
}
