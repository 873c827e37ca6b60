//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// wide_amd64.go derives the method and the factors. foldGo in wide_amd64_test.go is the
// same loop in Go.
//
// Y0 to Y7 are the sums: one stride, as sixteen lanes of 16 bytes. Y9 is scratch.
// Invariant: the sums followed by the bytes from NEXT to END have the CRC that is sought.

#define NEXT    SI // the first byte that is not in the sums
#define END     CX
#define FOLDED  DI
#define FACTORS Y8 // in both lanes: for the first half, and for the second

#define EACH_VECTOR(DO) \
	DO(0, Y0); DO(32, Y1); DO(64, Y2); DO(96, Y3); DO(128, Y4); DO(160, Y5); DO(192, Y6); DO(224, Y7)

#define LOAD(at, sum)  VMOVDQU at(NEXT), sum
#define STORE(at, sum) VMOVDQU sum, at(FOLDED)

// FOLD moves a sum forward by one stride, and adds the bytes that stand there.
// $0x00 multiplies the first halves of each lane, and $0x11 the second.
#define FOLD(at, sum) \
	VPCLMULQDQ $0x00, FACTORS, sum, Y9  \
	VPCLMULQDQ $0x11, FACTORS, sum, sum \
	VPXOR      at(NEXT), Y9, Y9         \
	VPXOR      Y9, sum, sum

// func fold(folded *[stride]byte, p []byte, remainder uint32, factors *[2]uint64)
TEXT ·fold(SB), NOSPLIT, $0-48
	MOVQ           folded+0(FP), FOLDED
	MOVQ           p_base+8(FP), NEXT
	MOVQ           p_len+16(FP), END
	ADDQ           NEXT, END
	MOVQ           factors+40(FP), AX
	VBROADCASTI128 (AX), FACTORS

	// The sums start as the first stride. Going on from an earlier remainder is the same
	// as adding it to the first four bytes. VMOVD clears the rest of Y9.
	MOVL  remainder+32(FP), AX
	VMOVD AX, X9
	EACH_VECTOR(LOAD)
	VPXOR Y9, Y0, Y0
	ADDQ  $const_stride, NEXT

loop:
	EACH_VECTOR(FOLD)
	ADDQ $const_stride, NEXT
	CMPQ NEXT, END
	JB   loop

	EACH_VECTOR(STORE)
	VZEROUPPER
	RET
