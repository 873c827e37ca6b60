//go:build !purego

#include "textflag.h"

// The answer is bit 10 of ECX in leaf 7, subleaf 0.
//
// func hasVPCLMULQDQ() bool
TEXT ·hasVPCLMULQDQ(SB), NOSPLIT, $0-1
	MOVL  $7, AX
	XORL  CX, CX
	CPUID
	BTL   $10, CX
	SETCS ret+0(FP)
	RET
