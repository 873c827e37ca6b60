//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both kernels here walk over tokens, which token.go draws. Neither branches on a token's kind.

#define TOKENS SI // the next token
#define END    R8 // of the tokens, which are a whole number of groups
#define SECOND BX // a token's second slot

// COUNT_TOKEN counts both slots of a token in the table at DI. It spoils the token's register.
// RORX serves as a shift that keeps its source; the masks remove what it rotates in.
#define COUNT_TOKEN(token) \
	RORXL $const_secondShift, token, SECOND \
	ANDL  $const_firstMask, token           \
	ANDL  $(const_slots-1), SECOND          \
	INCL  (DI)(token*4)                     \
	INCL  (DI)(SECOND*4)

// countSlotsBMI2 is countSlotsGo. It loads four tokens before it stores any count, for the
// reason given in kernel.go.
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
	MOVL (TOKENS), AX
	MOVL 4(TOKENS), CX
	MOVL 8(TOKENS), DX
	MOVL 12(TOKENS), R9
	COUNT_TOKEN(AX)
	COUNT_TOKEN(CX)
	COUNT_TOKEN(DX)
	COUNT_TOKEN(R9)
	ADDQ $(4*const_countGroup), TOKENS

test:
	CMPQ TOKENS, END
	JB   loop
	RET

#define FIRST   AX  // a token's first slot
#define CODES   R10
#define OUT     DI  // &w.out[w.pos]
#define PENDING R11 // w.pending: bits from COUNT up are 0
#define COUNT   R12 // w.count: under 8 between tokens

// LOOK_UP sets bits and width to those of a whole token. It builds them from the last
// field to the first, shifting each time by the width of what goes in front:
//
//	highest  the distance's extra bits | second codeword | first codeword, extra bits  lowest
//
// A width is at most 48, so adding the second to the low byte cannot carry.
#define LOOK_UP(src, bits, width) \
	MOVL    src, FIRST                                 \
	RORXL   $const_secondShift, FIRST, SECOND          \
	MOVL    FIRST, bits                                \
	ANDL    $const_firstMask, FIRST                    \
	ANDL    $(const_slots-1), SECOND                   \
	SHRL    $const_extraShift, bits                    \
	MOVBLZX slotCode_wordWidth(CODES)(SECOND*8), width \
	SHLXL   width, bits, bits                          \
	ORL     slotCode_bits(CODES)(SECOND*8), bits       \
	MOVBLZX slotCode_width(CODES)(FIRST*8), width      \
	SHLXQ   width, bits, bits                          \
	MOVL    slotCode_bits(CODES)(FIRST*8), FIRST       \
	ORQ     FIRST, bits                                \
	ADDB    slotCode_width(CODES)(SECOND*8), width

// PUT is bitWriter.put. A token is at most 48 bits, so with the pending ones it fits in
// one store. That writes up to 8 bytes at OUT, and OUT moves on by the whole bytes among them.
#define PUT(bits, width) \
	SHLXQ COUNT, bits, bits       \
	ORQ   bits, PENDING           \
	ADDL  COUNT, width            \
	MOVQ  PENDING, (OUT)          \
	MOVL  width, COUNT            \
	ANDL  $7, COUNT               \
	ANDL  $56, width              \
	SHRXQ width, PENDING, PENDING \
	SHRL  $3, width               \
	ADDQ  width, OUT

// packTokensBMI2 is packTokensGo. Each PUT waits for the one before, but lookups wait for
// nothing. So a turn looks up three tokens, as many as there are registers for, and then
// writes them.
//
// func packTokensBMI2(w *bitWriter, codes *slotCodes, tokens []token)
TEXT ·packTokensBMI2(SB), NOSPLIT, $0-40
	MOVQ w+0(FP), AX
	MOVQ codes+8(FP), CODES
	MOVQ tokens_base+16(FP), TOKENS
	MOVQ tokens_len+24(FP), END
	LEAQ (TOKENS)(END*4), END
	MOVQ bitWriter_out(AX), OUT
	ADDQ bitWriter_pos(AX), OUT
	MOVQ bitWriter_pending(AX), PENDING
	MOVQ bitWriter_count(AX), COUNT
	JMP  test

	PCALIGN $64

loop:
	LOOK_UP((TOKENS), CX, DX)
	LOOK_UP(4(TOKENS), R9, R13)
	LOOK_UP(8(TOKENS), R14, R15)
	PUT(CX, DX)
	PUT(R9, R13)
	PUT(R14, R15)
	ADDQ $(4*const_packGroup), TOKENS

test:
	CMPQ TOKENS, END
	JB   loop

	MOVQ w+0(FP), AX
	SUBQ bitWriter_out(AX), OUT
	MOVQ OUT, bitWriter_pos(AX)
	MOVQ PENDING, bitWriter_pending(AX)
	MOVQ COUNT, bitWriter_count(AX)
	RET
