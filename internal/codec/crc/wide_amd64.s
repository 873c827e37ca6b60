//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func hasVPCLMULQDQ() bool
TEXT ·hasVPCLMULQDQ(SB), NOSPLIT, $0-1
	MOVL  $7, AX
	XORL  CX, CX
	CPUID
	BTL   $10, CX
	SETCS ret+0(FP)
	RET

#define FACTORS Y8

#define EACH_VECTOR(DO) \
	DO(0, Y0); DO(32, Y1); DO(64, Y2); DO(96, Y3); DO(128, Y4); DO(160, Y5); DO(192, Y6); DO(224, Y7)

#define LOAD(at, sum)  VMOVDQU at(SI), sum
#define STORE(at, sum) VMOVDQU sum, at(DI)

// FOLD multiplies a sum by x to the power of a stride, and adds the bytes that stand there.
#define FOLD(at, sum) \
	VPCLMULQDQ $0x00, FACTORS, sum, Y9  \
	VPCLMULQDQ $0x11, FACTORS, sum, sum \
	VPXOR      at(SI), Y9, Y9           \
	VPXOR      Y9, sum, sum

// func fold(folded *[stride]byte, p []byte, remainder uint32, factors *[2]uint64)
TEXT ·fold(SB), NOSPLIT, $0-48
	MOVQ           folded+0(FP), DI
	MOVQ           p_base+8(FP), SI
	MOVQ           p_len+16(FP), CX
	ADDQ           SI, CX
	MOVQ           factors+40(FP), AX
	VBROADCASTI128 (AX), FACTORS
	MOVL           remainder+32(FP), AX
	VMOVD          AX, X9
	EACH_VECTOR(LOAD)
	VPXOR          Y9, Y0, Y0
	ADDQ           $const_stride, SI

loop:
	EACH_VECTOR(FOLD)
	ADDQ $const_stride, SI
	CMPQ SI, CX
	JB   loop

	EACH_VECTOR(STORE)
	VZEROUPPER
	RET
