//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define HEADS  DI // t.heads
#define DATA   SI // the bytes at POS
#define RECORD DX // where the old head for POS goes
#define POS    CX // counted from the segment's start
#define FACTOR BX
#define END    AX // POS after the last turn
#define SHIFT  BP

// HASH hashes the position i bytes after DATA. It reads 8 bytes.
#define HASH(i, hash) \
	MOVQ  i(DATA), hash \
	IMULQ FACTOR, hash  \
	SHRXQ SHIFT, hash, hash

// SWAP makes POS the head for a hash, and gathers the old head in word i of X0. Stores are
// the bottleneck here, and one for all eight old heads saves nearly half of them.
#define SWAP(i, hash) \
	VPINSRW $i, (HEADS)(hash*2), X0, X0 \
	MOVW    POS, (HEADS)(hash*2)        \
	INCL    POS

// enterBMI2 is indexTable.enterGo, for one or more whole groups of eight positions.
//
// A turn computes all eight hashes first, for the reason given in kernel.go. The swaps
// stay in order: two positions of a group may have the same hash, and then the second
// must record the first. Only XMM registers are used, so no VZEROUPPER is needed.
//
// At loop, every position before POS is entered, and DATA and RECORD are in step with POS.
// R8 to R15 hold the hashes of a group, and X0 its old heads.
//
// func enterBMI2(t *indexTable, record []int16, data *byte, first int)
TEXT ·enterBMI2(SB), NOSPLIT, $8-48
	MOVQ t+0(FP), HEADS
	MOVQ indexTable_shift(HEADS), SHIFT
	MOVQ indexTable_factor(HEADS), FACTOR
	ADDQ $indexTable_heads, HEADS
	MOVQ record_base+8(FP), RECORD
	MOVQ data+32(FP), DATA
	MOVQ first+40(FP), POS
	MOVQ record_len+16(FP), END
	ADDQ POS, END

	PCALIGN $64

loop:
	HASH(0, R8)
	HASH(1, R9)
	HASH(2, R10)
	HASH(3, R11)
	HASH(4, R12)
	HASH(5, R13)
	HASH(6, R14)
	HASH(7, R15)
	VPXOR   X0, X0, X0 // so that this turn does not wait for the last one's X0
	SWAP(0, R8)
	SWAP(1, R9)
	SWAP(2, R10)
	SWAP(3, R11)
	SWAP(4, R12)
	SWAP(5, R13)
	SWAP(6, R14)
	SWAP(7, R15)
	VMOVDQU X0, (RECORD)
	ADDQ    $const_enterGroup, DATA
	ADDQ    $(2*const_enterGroup), RECORD
	CMPL    POS, END
	JLT     loop
	RET

// slideAVX2 is slideGo. Adding nowhere, which is -32768, with saturation moves the
// segment's positions into the window, and stops all older ones at nowhere.
// Y0 holds it in every word. SI and DI walk over src and dst, which may be the same, and
// CX counts the positions that are left: a multiple of 32, and never 0 at loop.
//
// func slideAVX2(dst, src []int16)
TEXT ·slideAVX2(SB), NOSPLIT, $0-48
	MOVQ     dst_base+0(FP), DI
	MOVQ     src_base+24(FP), SI
	MOVQ     src_len+32(FP), CX
	VPCMPEQW Y0, Y0, Y0
	VPSLLW   $15, Y0, Y0

loop:
	VPADDSW (SI), Y0, Y1
	VPADDSW 32(SI), Y0, Y2
	VMOVDQU Y1, (DI)
	VMOVDQU Y2, 32(DI)
	ADDQ    $64, SI
	ADDQ    $64, DI
	SUBQ    $32, CX
	JGT     loop
	VZEROUPPER
	RET
