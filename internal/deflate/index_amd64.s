//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define INDEX   DI
#define SEGMENT SI // its first byte
#define POS     CX
#define END     DX
#define FIRST   AX // the eight bytes at POS
#define AHEAD1  R12 // those at POS + 1, and so on
#define AHEAD2  R13
#define AHEAD3  R14

#define NEXT_BYTES \
	MOVQ AHEAD1, FIRST  \
	MOVQ AHEAD2, AHEAD1 \
	MOVQ AHEAD3, AHEAD2 \
	MOVQ const_enterAhead(SEGMENT)(POS*1), AHEAD3

// ENTER makes POS the head for its hash, and records the head before it.
#define ENTER(factor, heads, record) \
	MOVQ    FIRST, BX                     \
	IMULQ   factor, BX                    \
	SHRQ    $(64-const_indexHashBits), BX \
	MOVWLZX heads(INDEX)(BX*2), R11       \
	MOVW    POS, heads(INDEX)(BX*2)       \
	MOVW    R11, (record)(INDEX)(POS*2)

// The twin of index.enterGo.
//
// func enterBMI2(x *index, from, to int, with3 bool)
TEXT ·enterBMI2(SB), NOSPLIT, $0-25
	MOVQ x+0(FP), INDEX
	MOVQ from+8(FP), POS
	MOVQ to+16(FP), END
	MOVQ index_data(INDEX), SEGMENT
	ADDQ index_base(INDEX), SEGMENT
	MOVQ index_factor3(INDEX), R8
	MOVQ index_factor4(INDEX), R9
	MOVQ index_chainFactor(INDEX), R10
	MOVQ (SEGMENT)(POS*1), AHEAD1
	MOVQ 1(SEGMENT)(POS*1), AHEAD2
	MOVQ 2(SEGMENT)(POS*1), AHEAD3
	CMPB with3+24(FP), $0
	JE   two

	PCALIGN $64

three:
	NEXT_BYTES
	ENTER(R8, index_heads3, index_last3)
	ENTER(R9, index_heads4, index_last4)
	ENTER(R10, index_chainHeads, index_links+2*const_segment)
	INCQ POS
	CMPQ POS, END
	JLT  three
	RET

	PCALIGN $64

two:
	NEXT_BYTES
	ENTER(R9, index_heads4, index_last4)
	ENTER(R10, index_chainHeads, index_links+2*const_segment)
	INCQ POS
	CMPQ POS, END
	JLT  two
	RET

// The twin of slideGo: a saturating addition of nowhere.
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
