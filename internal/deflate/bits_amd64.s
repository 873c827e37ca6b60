//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define TOKENS SI
#define END    R8
#define FIRST  AX
#define SECOND BX
#define EXTRA  CX

#define SPLIT_TOKEN(src) \
	MOVL  src, EXTRA                        \
	MOVL  EXTRA, FIRST                      \
	RORXL $const_secondShift, EXTRA, SECOND \
	ANDL  $const_firstMask, FIRST           \
	ANDL  $(const_slots-1), SECOND

// The twin of countSlotsGo.
//
// func countSlotsBMI2(counts *[slots]uint32, tokens []token)
TEXT ·countSlotsBMI2(SB), NOSPLIT, $0-32
	MOVQ counts+0(FP), DI
	MOVQ tokens_base+8(FP), TOKENS
	MOVQ tokens_len+16(FP), END
	LEAQ (TOKENS)(END*4), END
	JMP  test

	PCALIGN $32

loop:
	SPLIT_TOKEN((TOKENS))
	INCL (DI)(FIRST*4)
	INCL (DI)(SECOND*4)
	ADDQ $4, TOKENS

test:
	CMPQ TOKENS, END
	JB   loop
	RET

#define WRITER  R9
#define CODES   R10
#define OUT     DI
#define PENDING R11
#define COUNT   R12
#define TMP     DX
#define WIDTH   R13

// The twin of packTokensGo. A token is at most 48 bits, so one store takes it.
//
// func packTokensBMI2(w *bitWriter, codes *slotCodes, tokens []token)
TEXT ·packTokensBMI2(SB), NOSPLIT, $0-40
	MOVQ w+0(FP), WRITER
	MOVQ codes+8(FP), CODES
	MOVQ tokens_base+16(FP), TOKENS
	MOVQ tokens_len+24(FP), END
	LEAQ (TOKENS)(END*4), END
	MOVQ bitWriter_out(WRITER), OUT
	ADDQ bitWriter_pos(WRITER), OUT
	MOVQ bitWriter_pending(WRITER), PENDING
	MOVQ bitWriter_count(WRITER), COUNT
	JMP  test

	PCALIGN $64

loop:
	SPLIT_TOKEN((TOKENS))
	SHRL    $const_extraShift, EXTRA
	MOVBLZX slotCode_wordWidth(CODES)(SECOND*8), TMP
	SHLXL   TMP, EXTRA, EXTRA
	ORL     slotCode_bits(CODES)(SECOND*8), EXTRA
	MOVBLZX slotCode_width(CODES)(FIRST*8), WIDTH
	SHLXQ   WIDTH, EXTRA, EXTRA
	MOVL    slotCode_bits(CODES)(FIRST*8), TMP
	ORQ     TMP, EXTRA
	ADDB    slotCode_width(CODES)(SECOND*8), WIDTH

	SHLXQ COUNT, EXTRA, EXTRA
	ORQ   EXTRA, PENDING
	ADDL  WIDTH, COUNT
	MOVQ  PENDING, (OUT)
	MOVL  COUNT, TMP
	ANDL  $7, COUNT
	ANDL  $56, TMP
	SHRXQ TMP, PENDING, PENDING
	SHRL  $3, TMP
	ADDQ  TMP, OUT
	ADDQ  $4, TOKENS

test:
	CMPQ TOKENS, END
	JB   loop

	SUBQ bitWriter_out(WRITER), OUT
	MOVQ OUT, bitWriter_pos(WRITER)
	MOVQ PENDING, bitWriter_pending(WRITER)
	MOVQ COUNT, bitWriter_count(WRITER)
	RET
