//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// findUsedAVX2 is findUsedGo. Each turn makes 32 bits of the set from four vectors of counts:
// AX, BX, DX and R8 each get a byte that marks the zeros, and the bytes are joined and inverted.
//
// At loop, LEFT is a multiple of setGroup and not 0. The set is stored 32 bits at a time,
// which fills its 64-bit words in order, as the machine is little-endian.

#define SET    DI // where the next 32 bits go
#define COUNTS SI
#define LEFT   CX // counts
#define ZEROS  Y0

// ZERO_COUNTS sets a bit for each of eight counts that is 0.
#define ZERO_COUNTS(at, bits) \
	VPCMPEQD  at(COUNTS), ZEROS, Y1 \
	VMOVMSKPS Y1, bits

// func findUsedAVX2(set *symbolSet, counts []uint32)
TEXT ·findUsedAVX2(SB), NOSPLIT, $0-32
	MOVQ  set+0(FP), SET
	MOVQ  counts_base+8(FP), COUNTS
	MOVQ  counts_len+16(FP), LEFT
	VPXOR ZEROS, ZEROS, ZEROS

loop:
	ZERO_COUNTS(0, AX)
	ZERO_COUNTS(32, BX)
	ZERO_COUNTS(64, DX)
	ZERO_COUNTS(96, R8)
	SHLL $8, BX
	SHLL $16, DX
	SHLL $24, R8
	ORL  BX, AX
	ORL  R8, DX
	ORL  DX, AX
	NOTL AX
	MOVL AX, (SET)
	ADDQ $4, SET
	ADDQ $(4*const_setGroup), COUNTS
	SUBQ $const_setGroup, LEFT
	JGT  loop
	VZEROUPPER
	RET
