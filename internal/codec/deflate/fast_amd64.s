//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "tokens_amd64.h"

// parseFastAVX2 is fastParser.parseGo. Both candidates are measured with one vector compare
// each, and conditional moves choose between them, so that the only branch that is hard
// to predict is "any match at all?".
//
//	turn -> lookUp -+-> miss (-> skip) ---------> turn
//	                +-> (long ->) measured -----> lookUp
//
// At turn and at lookUp:
//   - 0 < POS < LIMIT, and every byte before POS has its token.
//   - kernelMargin bytes can be read after LIMIT, and 16 tokens can be stored at TOKENS.
//   - At lookUp, TMP and TMP1 are the hashes of POS and POS+1.

#define PARSER  R8
#define DATA    R9  // f.data
#define POS     R10
#define HERE    SI  // DATA + POS
#define TOKENS  DI  // where the next token goes
#define FACTOR  R11 // f.factor
#define SHIFT   BP  // f.shift
#define LIMIT   R12
#define MISSES  R13 // f.misses
#define NEAR    AX  // the candidate for POS, as WINDOW less its distance: it is at HERE-WINDOW+NEAR
#define NEAR1   BX  // the same for POS+1
#define LENGTH  CX  // of the match at POS
#define LENGTH1 DX  // and at POS+1
#define TMP     R14
#define TMP1    R15

#define WINDOW 32768
#define SLOT(hash) fastParser_table(PARSER)(hash*2)

// HASH and SLOT together are fastParser.slot.
#define HASH(src, hash) \
	MOVQ  src, hash    \
	IMULQ FACTOR, hash \
	SHRXQ SHIFT, hash, hash

// func parseFastAVX2(f *fastParser, room []token, pos, limit int) (n, end int)
TEXT ·parseFastAVX2(SB), NOSPLIT, $8-64
	MOVQ f+0(FP), PARSER
	MOVQ room_base+8(FP), TOKENS
	MOVQ pos+32(FP), POS
	MOVQ limit+40(FP), LIMIT
	MOVQ (fastParser_input+input_data)(PARSER), DATA
	MOVQ fastParser_shift(PARSER), SHIFT
	MOVQ fastParser_factor(PARSER), FACTOR
	MOVQ fastParser_misses(PARSER), MISSES

	PCALIGN $64

turn:
	HASH((DATA)(POS*1), TMP)
	HASH(1(DATA)(POS*1), TMP1)

lookUp:
	// fastParser.swap, twice. The second slot is read after the first is written, for they may
	// be the same. The old position less the new one, modulo WINDOW, is WINDOW less the distance.
	LEAQ    (DATA)(POS*1), HERE
	LEAL    1(POS), LENGTH1
	MOVWLZX SLOT(TMP), NEAR
	MOVW    POS, SLOT(TMP)
	MOVWLZX SLOT(TMP1), NEAR1
	MOVW    LENGTH1, SLOT(TMP1)
	SUBL    POS, NEAR
	SUBL    LENGTH1, NEAR1
	ANDL    $(WINDOW-1), NEAR
	ANDL    $(WINDOW-1), NEAR1

	// Measure both, up to a vector. As fastMinMatch is a power of two, the OR of the
	// lengths is below it only if both are.
	VMOVDQU (HERE), Y0
	VMOVDQU 1(HERE), Y1
	PREFIX_LENGTH(-WINDOW(HERE)(NEAR*1), Y0, Y0, LENGTH)
	PREFIX_LENGTH((1-WINDOW)(HERE)(NEAR1*1), Y1, Y1, LENGTH1)
	MOVL    LENGTH, TMP
	ORL     LENGTH1, TMP
	CMPL    TMP, $const_fastMinMatch
	JB      miss

	// If the second is longer, the first byte becomes a literal. Its token is stored in any
	// case; the carry of the comparison, 0 or 1 in TMP, decides whether TOKENS moves past it.
	ONE_LITERAL((HERE), (TOKENS), TMP)
	XORL    TMP, TMP
	CMPL    LENGTH, LENGTH1
	CMOVLCS LENGTH1, LENGTH
	CMOVLCS NEAR1, NEAR
	ADCL    TMP, TMP
	ADDQ    TMP, POS
	LEAQ    (TOKENS)(TMP*4), TOKENS
	CMPL    LENGTH, $const_vector
	JE      long

measured:
	// The match is at POS, with LENGTH and NEAR; LENGTH1, NEAR1 and HERE are free. Enter its
	// third and its last position. All loads come before the stores, the next turn's too.
	HASH(2(DATA)(POS*1), LENGTH1)
	LEAL 2(POS), NEAR1
	ADDQ LENGTH, POS
	HASH((DATA)(POS*1), TMP)
	HASH(1(DATA)(POS*1), TMP1)
	HASH(-1(DATA)(POS*1), HERE)
	MOVW NEAR1, SLOT(LENGTH1)
	LEAL -1(POS), NEAR1
	MOVW NEAR1, SLOT(HERE)

	XORL $(WINDOW-1), NEAR // now the distance less one
	MATCH_TOKEN(LENGTH, NEAR, LENGTH1, NEAR1)
	MOVL NEAR, (TOKENS)
	ADDQ $4, TOKENS
	XORL MISSES, MISSES
	CMPQ POS, LIMIT
	JLT  lookUp
	JMP  done

miss:
	// Two literals. Adding the second byte once more moves it from bit 8 to the second slot.
	INCQ    MISSES
	CMPQ    MISSES, $(1<<const_fastPatienceBits)
	JAE     skip
	MOVWLZX (HERE), TMP
	MOVL    TMP, TMP1
	ANDL    $0xff00, TMP1
	ADDL    TMP1, TMP
	MOVL    TMP, (TOKENS)
	ADDQ    $4, TOKENS
	ADDQ    $2, POS
	CMPQ    POS, LIMIT
	JLT     turn

done:
	VZEROUPPER
	MOVQ MISSES, fastParser_misses(PARSER)
	SUBQ room_base+8(FP), TOKENS
	SHRQ $2, TOKENS
	MOVQ TOKENS, n+48(FP)
	MOVQ POS, end+56(FP)
	RET

skip:
	// Store 16 pairs of literals, and keep one, and one more for each stretch of misses.
	SIXTEEN_LITERALS((HERE), (TOKENS))
	SIXTEEN_LITERALS(16(HERE), 32(TOKENS))
	MOVQ    MISSES, TMP
	SHRQ    $const_fastPatienceBits, TMP
	MOVL    $const_fastMaxSkip, TMP1
	CMPQ    TMP, TMP1
	CMOVQHI TMP1, TMP
	LEAQ    4(TOKENS)(TMP*4), TOKENS
	LEAQ    2(POS)(TMP*2), POS
	CMPQ    POS, LIMIT
	JLT     turn
	JMP     done

long:
	// The chosen match fills the vector: find its true length.
	LEAQ (DATA)(POS*1), HERE
	LEAQ -WINDOW(HERE)(NEAR*1), TMP1
	EXTEND(HERE, TMP1, LENGTH, TMP, extend, extended)
	JMP  measured
