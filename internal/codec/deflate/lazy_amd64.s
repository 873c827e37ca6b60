//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "tokens_amd64.h"

// parseLazyAVX2 is lazyParser.parseGo with search inlined. Read those first.
//
// Whether a candidate beats the best so far is close to random, and a mispredicted branch
// costs more than a vector compare. So in the position's own chain every candidate is measured
// outright, up to 32 bytes, and kept by a conditional move. In the chains at a match's end few
// can do better, so there branches predict well and take over.
//
//	label               in Go
//	fresh               the outer loop of parseGo: no match is held
//	search              search: the latest places with four and three bytes
//	chain, link         search: the position's own chain
//	long ... longEnded  search: the chains at the end of the match
//	allowed, score      parseGo: is the match usable, and better than the one held?
//	unusable, wait      parseGo: it is not
//	emit                parseGo: write the literals and the held match
//
// Positions and places count from the segment's start, as in the index, so those in the
// window are negative and all comparisons of them are signed.
//
// At search:
//   - POS < LIMIT, and kernelMargin bytes can be read after LIMIT.
//   - Every byte before LITERALS has its token, and none after it.
//   - Either BAR is 0, or HELD is a match that starts from LITERALS on and before POS,
//     and POS <= DEADLINE. Every usable match scores above 0.
//
// During a search, Y0 holds the 32 bytes at POS. A place is read from only once it is known
// to be above OUTSIDE, which also rules out nowhere.

#define PARSER   R8  // also its index, which must stay the first field
#define SEGMENT  R9  // the address of position 0
#define POS      R10
#define TOKENS   DI  // where the next token goes
#define OUTSIDE  R11 // the nearest place that is too far back
#define PLACE    SI  // the next candidate
#define DEPTH    R12 // links left to follow
#define BEST     AX  // the best place of this search; from allowed on, its distance
#define LENGTH   BX  // and its length
#define TMP      CX
#define TMP1     DX
#define BAR      R13 // the score to beat; 0 while no match is held
#define HELD     R14 // the held match: position << 32 | (distance - 1) << 16 | length
#define DEADLINE R15 // the last position that may replace it

#define LITERALS literals-8(SP) // the first byte that has no token yet
#define LIMIT    limit+40(FP)

// NEXT_PLACE is index.before.
#define NEXT_PLACE(from) MOVWQSX (index_links+2*const_segment)(PARSER)(from*2), PLACE

// LATEST loads a table's place for POS, or the byte before if that is outside the window.
// It is inWindow in Go, and needs POS-1 in TMP1.
#define LATEST(table, place) \
	MOVWQSX table(PARSER)(POS*2), place \
	CMPQ    place, OUTSIDE              \
	CMOVQLE TMP1, place

// TRY_PLACE keeps PLACE if its match is the longest so far. It leaves PLACE's length in TMP.
#define TRY_PLACE \
	PREFIX_LENGTH((SEGMENT)(PLACE*1), Y0, Y1, TMP) \
	CMPL    TMP, LENGTH \
	CMOVLHI TMP, LENGTH \
	CMOVQHI PLACE, BEST

// FLUSH_LITERALS appends the tokens from LITERALS up to end, as appendLiterals does. It
// stores sixteen at a time and then a lone one, and only the count says which are kept.
// So a short run of any length takes the same branches. It stores up to eight tokens too many.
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
	// The latest place with the same four bytes is the best so far, whatever its length.
	// The one with the same three is tried only where that table is kept.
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
	// Skip the chain if it is empty, or if the match fills the vector: no candidate could
	// be seen to beat it here.
	MOVQ (lazyParser_effort+effort_depth)(PARSER), DEPTH
	NEXT_PLACE(POS)
	CMPQ PLACE, OUTSIDE
	JLE  ended
	CMPL LENGTH, $const_vector
	JE   ended

link:
	// Every level has a depth of at least 1. Stop when it is used up, when this candidate
	// filled the vector, or when the next one is outside the window.
	TRY_PLACE
	NEXT_PLACE(PLACE)
	DECL DEPTH
	JZ   ended
	CMPL TMP, $const_vector
	JE   ended
	CMPQ PLACE, OUTSIDE
	JGT  link

ended:
	// Only a match of chainBytes or more has an end whose chain can be followed.
	CMPQ LENGTH, (lazyParser_effort+effort_chainBytes)(PARSER)
	JGE  long
	NEGQ BEST
	ADDQ POS, BEST // now the distance

allowed:
	// distanceLimits.allows, for a LENGTH under 32. The limit is 0 for under three bytes.
	CMPL BEST, lazyParser_limits(PARSER)(LENGTH*4)
	JA   unusable

score:
	// 4*length + the leading zeros of the distance. Without a held match it always beats BAR.
	LZCNTL BEST, TMP
	LEAL   (TMP)(LENGTH*4), TMP
	CMPL   TMP, BAR
	JBE    wait

	// Hold this match in place of any other. Write it at once if it is long enough, or if
	// the next position is beyond the limit; or else search there. The levels without
	// lookahead have a lazyBelow of 0, so DEADLINE needs no check.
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
	// With no match held, this byte will be a literal. Go on to the next, or finish.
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
	// The held match has survived this position. Raise the bar and try one more, if any is left.
	CMPQ POS, DEADLINE
	JGE  emit
	ADDL $const_laterWaitScore, BAR
	INCQ POS
	CMPQ POS, LIMIT
	JLT  search

emit:
	// Go back to the held match, and write the literals before it. The 32-bit shift drops
	// the position from HELD, and leaves the distance less one.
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

#define LONGEST longest-16(SP) // the length of BEST, while LENGTH measures candidates
#define SKIP    skip-24(SP)    // the position whose chain is followed: POS + skip in Go

long:
	// No register is free for the address of POS. So until longEnded, SEGMENT is moved on
	// by POS, and BEST counts from there: it is minus the distance.
	// A match that fills the vector gets its true length first.
	MOVQ (lazyParser_effort+effort_endDepth)(PARSER), DEPTH
	ADDQ POS, SEGMENT
	SUBQ POS, BEST
	CMPL LENGTH, $const_vector
	JB   improved
	LEAQ (SEGMENT)(BEST*1), TMP1
	EXTEND(SEGMENT, TMP1, LENGTH, TMP, extend, extended)

improved:
	// BEST and LENGTH are a new best match. Unless it is long enough, move to the chain of
	// the chainBytes that end one byte after it, provided that those are indexed.
	MOVQ LENGTH, LONGEST
	CMPQ LENGTH, (lazyParser_effort+effort_nice)(PARSER)
	JGE  longEnded
	LEAQ 1(LENGTH), TMP
	SUBQ (lazyParser_effort+effort_chainBytes)(PARSER), TMP // skip
	LEAQ (POS)(TMP*1), TMP1
	CMPQ TMP1, index_entered(PARSER)
	JGE  longEnded
	NEXT_PLACE(TMP1)
	MOVQ TMP1, SKIP

	// A candidate starts skip bytes before its place, and there it must be inside both the
	// window and the data: OUTSIDE = max(POS - segment, -base - 1) + skip.
	MOVQ    index_base(PARSER), TMP1
	NOTQ    TMP1
	LEAQ    -const_segment(POS), OUTSIDE
	CMPQ    OUTSIDE, TMP1
	CMOVQLT TMP1, OUTSIDE
	ADDQ    TMP, OUTSIDE

longLink:
	// Measure the candidate at TMP1 from its first byte, in full. DEPTH is shared by all
	// the chains of this search.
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
	// Restore SEGMENT, and make BEST the distance. A match of a vector pays at any distance.
	MOVQ LONGEST, LENGTH
	SUBQ POS, SEGMENT
	NEGQ BEST
	CMPL LENGTH, $const_vector
	JB   allowed
	JMP  score
