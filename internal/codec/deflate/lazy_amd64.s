//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "tokens_amd64.h"

// The twin of lazyParser.parseGo and search. In the position's own chain, each candidate is
// measured outright and kept by a conditional move. In the chains at a match's end few
// can do better, and branches take over.

#define PARSER  R8  // also its index, which comes first
#define SEGMENT R9  // its first byte
#define POS     R10
#define TOKENS  DI
#define OUTSIDE R11 // the nearest place that is outside the window
#define PLACE   SI
#define DEPTH   R12
#define BEST    AX  // the best place of this search
#define LENGTH  BX  // and its length
#define TMP     CX
#define TMP1    DX
#define BAR     R13 // the score to beat; 0 while no match is held
#define HELD    R14 // the held match: position << 32 | (distance - 1) << 16 | length
#define DEADLINE R15 // the last position that may replace it

#define LITERALS literals-8(SP) // the first byte that has no token yet
#define LIMIT    limit+40(FP)

#define NEXT_PLACE(from) MOVWQSX (index_links+2*const_segment)(PARSER)(from*2), PLACE

// LATEST loads a table's place for POS, or the byte before if that is outside the window.
#define LATEST(table, place) \
	MOVWQSX table(PARSER)(POS*2), place \
	CMPQ    place, OUTSIDE              \
	CMOVQLE TMP1, place

// TRY_PLACE keeps PLACE if its match is the longest so far.
#define TRY_PLACE \
	PREFIX_LENGTH((SEGMENT)(PLACE*1), Y0, Y1, TMP) \
	CMPL    TMP, LENGTH \
	CMOVLHI TMP, LENGTH \
	CMOVQHI PLACE, BEST

// FLUSH_LITERALS appends the tokens from LITERALS up to end, as appendLiterals does. It
// stores sixteen at a time and then a lone one, and only the count says which are kept.
#define FLUSH_LITERALS(end, again) \
	MOVQ LITERALS, TMP                                \
	MOVQ TOKENS, TMP1                                 \
again:                                                \
	SIXTEEN_LITERALS((SEGMENT)(TMP*1), (TMP1))        \
	ADDQ $16, TMP                                     \
	ADDQ $32, TMP1                                    \
	CMPQ TMP, end                                     \
	JLT  again                                        \
	MOVQ end, TMP                                     \
	SUBQ LITERALS, TMP                                \
	MOVL TMP, TMP1                                    \
	ANDL $1, TMP1                                     \
	SHRL $1, TMP                                      \
	LEAQ (TOKENS)(TMP*4), TOKENS                      \
	ONE_LITERAL(-1(SEGMENT)(end*1), (TOKENS), TMP)    \
	LEAQ (TOKENS)(TMP1*4), TOKENS

// func parseLazyAVX2(z *lazyParser, room []token, pos, limit int) (n, end int)
TEXT ·parseLazyAVX2(SB), NOSPLIT, $24-64
	MOVQ z+0(FP), PARSER
	MOVQ room_base+8(FP), TOKENS
	MOVQ pos+32(FP), POS
	MOVQ (index_input+input_data)(PARSER), SEGMENT
	ADDQ index_base(PARSER), SEGMENT

fresh:
	MOVQ POS, LITERALS
	XORL BAR, BAR
	CMPQ POS, LIMIT
	JGE  done

	PCALIGN $32

search:
	VMOVDQU (SEGMENT)(POS*1), Y0
	LEAQ    -const_segment(POS), OUTSIDE
	LEAQ    -1(POS), TMP1
	LATEST(index_last4, BEST)
	PREFIX_LENGTH((SEGMENT)(BEST*1), Y0, Y1, LENGTH)
	CMPB    lazyParser_with3(PARSER), $0
	JE      chain
	LATEST(index_last3, PLACE)
	TRY_PLACE

chain:
	MOVQ (lazyParser_effort+effort_depth)(PARSER), DEPTH
	NEXT_PLACE(POS)
	CMPQ PLACE, OUTSIDE
	JLE  ended
	CMPL LENGTH, $const_vector
	JE   ended

link:
	TRY_PLACE
	NEXT_PLACE(PLACE)
	DECL DEPTH
	JZ   ended
	CMPL TMP, $const_vector
	JE   ended
	CMPQ PLACE, OUTSIDE
	JGT  link

ended:
	CMPQ LENGTH, (lazyParser_effort+effort_chainBytes)(PARSER)
	JGE  long
	NEGQ BEST
	ADDQ POS, BEST // now the distance

reach:
	CMPL BEST, lazyParser_limits(PARSER)(LENGTH*4)
	JA   unusable

score:
	LZCNTL BEST, TMP
	LEAL   (TMP)(LENGTH*4), TMP
	CMPL   TMP, BAR
	JBE    wait

	LEAL const_firstWaitScore(TMP), BAR
	MOVQ POS, HELD
	SHLQ $16, HELD
	LEAQ -1(HELD)(BEST*1), HELD
	SHLQ $16, HELD
	ORQ  LENGTH, HELD
	MOVQ POS, DEADLINE
	ADDQ (lazyParser_effort+effort_lookahead)(PARSER), DEADLINE
	CMPQ LENGTH, (lazyParser_effort+effort_lazyBelow)(PARSER)
	JGE  emit
	INCQ POS
	CMPQ POS, LIMIT
	JLT  search
	JMP  emit

unusable:
	TESTL BAR, BAR
	JNZ   wait
	INCQ  POS
	CMPQ  POS, LIMIT
	JLT   search
	FLUSH_LITERALS(POS, lastLiterals)

done:
	VZEROUPPER
	SUBQ room_base+8(FP), TOKENS
	SHRQ $2, TOKENS
	MOVQ TOKENS, n+48(FP)
	MOVQ POS, end+56(FP)
	RET

wait:
	CMPQ POS, DEADLINE
	JGE  emit
	ADDL $const_laterWaitScore, BAR
	INCQ POS
	CMPQ POS, LIMIT
	JLT  search

emit:
	MOVQ    HELD, POS
	SHRQ    $32, POS
	FLUSH_LITERALS(POS, moreLiterals)
	MOVWLZX HELD, LENGTH
	SHRL    $16, HELD
	ADDQ    LENGTH, POS
	MATCH_TOKEN(LENGTH, HELD, TMP, TMP1)
	MOVL    HELD, (TOKENS)
	ADDQ    $4, TOKENS
	JMP     fresh

#define LONGEST longest-16(SP)
#define SKIP    skip-24(SP)

long:
	// Until the search is over, SEGMENT is moved on by POS, and BEST counts from there.
	MOVQ (lazyParser_effort+effort_endDepth)(PARSER), DEPTH
	ADDQ POS, SEGMENT
	SUBQ POS, BEST
	CMPL LENGTH, $const_vector
	JB   improved
	LEAQ (SEGMENT)(BEST*1), TMP1
	EXTEND(SEGMENT, TMP1, LENGTH, TMP, extend, extended)

improved:
	MOVQ    LENGTH, LONGEST
	CMPQ    LENGTH, (lazyParser_effort+effort_nice)(PARSER)
	JGE     longEnded
	LEAQ    1(LENGTH), TMP
	SUBQ    (lazyParser_effort+effort_chainBytes)(PARSER), TMP
	LEAQ    (POS)(TMP*1), TMP1
	CMPQ    TMP1, index_entered(PARSER)
	JGE     longEnded
	NEXT_PLACE(TMP1)
	MOVQ    TMP1, SKIP // with POS in it: a place less SKIP counts as BEST does
	MOVQ    index_base(PARSER), TMP1
	NOTQ    TMP1
	LEAQ    -const_segment(POS), OUTSIDE
	CMPQ    OUTSIDE, TMP1
	CMOVQLT TMP1, OUTSIDE
	ADDQ    TMP, OUTSIDE

longLink:
	CMPQ      PLACE, OUTSIDE
	JLE       longEnded
	DECL      DEPTH
	JS        longEnded
	LEAQ      (SEGMENT)(PLACE*1), TMP1
	SUBQ      SKIP, TMP1
	NEXT_PLACE(PLACE)
	PREFIX_LENGTH((TMP1), Y0, Y1, LENGTH)
	CMPL      LENGTH, $const_vector
	JB        measured
	EXTEND(SEGMENT, TMP1, LENGTH, TMP, extendOther, extendedOther)

measured:
	CMPQ      LENGTH, LONGEST
	JLE       longLink
	SUBQ      SEGMENT, TMP1
	MOVQ      TMP1, BEST
	JMP       improved

longEnded:
	MOVQ LONGEST, LENGTH
	SUBQ POS, SEGMENT
	NEGQ BEST
	CMPL LENGTH, $const_vector
	JB   reach
	JMP  score
