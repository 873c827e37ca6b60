//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The obvious decoder branches on "literal or match?", and the CPU guesses wrong
// about once in every match. This one does not ask. Each turn makes two lookups
// and one 32-byte copy, whatever comes:
//
//	         first lookup       second lookup           copy from
//	match    litLen: length     distance                out - distance
//	literal  litLen: literal    follower: next literal  identity[next literal]
//
// The first entry may have one more literal in front, which a 16-bit store writes.
//
// A follower entry looks like a distance entry whose "distance" leads from the
// end of the identity table back to the literal's own value, so that the copy
// writes it. If the next symbol is no literal, the entry spends no bits and the
// copy counts for nothing. Conditional moves choose the table and the source.
//
// Branches remain for what is rare or pays for itself: general entries (long
// codewords, matches beyond 32 bytes) and matches that overlap themselves.
// tables.go draws the entries; decodeQuicklyGo states the contract.
//
// At turn:
//   - IN is at least 8 bytes before the input's end, and more than quickOutMargin bytes
//     are free at OUT. The caller sees to that for the first turn, and next for the others.
//   - The next symbol starts COUNT bits before IN. BITS holds those bits, and at least 16
//     in all: above COUNT it has true input or zeros, so a refill may OR the same bits again.
//   - Bytes from OUT on are junk, which any turn may overwrite.
//
// BITS, COUNT and OUT change only once a turn is known to be valid. So any doubt can jump
// to done, and the careful Go decoder meets the same symbol and reports the fault.
//
// The low byte of an entry is its width. Shifts and BZHI look only at the low bits of their
// count, so an entry serves as one as it is. Subtracting whole entries from COUNT is
// right in the low six bits too.

#define FIRST  AX  // the first entry
#define SECOND BX  // the second entry; its codeword width is BH
#define TMP    CX
#define DIST   DX  // the distance; before that, scratch
#define IN     SI  // the first input byte that COUNT does not cover
#define OUT    DI  // where the next byte goes
#define TABLES R8
#define BITS   R9  // the next input, first bit lowest
#define COUNT  R10 // low six bits: how many of BITS are counted; the rest is junk
#define REST   R11 // BITS after the first entry
#define LENGTH R12 // of the match; 0 if the first entry holds only literals
#define FROM   R13 // the source of the copy
#define TABLE  R14 // of the second lookup
#define START  R15 // of the output buffer
#define AFTER  BP  // OUT after the first entry's literals

#define IN_LIMIT  inLimit-8(SP)
#define OUT_LIMIT outLimit-16(SP)
#define FOLLOWERS followers-24(SP) // the follower table, which is also the end of identity

// func decodeQuicklyAVX2(t *tables, out []byte, pos int, in []byte, bit int) (newPos, newBit int)
TEXT ·decodeQuicklyAVX2(SB), NOSPLIT, $24-88
	MOVQ t+0(FP), TABLES
	LEAQ tables_follower(TABLES), TMP
	MOVQ TMP, FOLLOWERS
	MOVQ out_base+8(FP), START
	MOVQ out_len+16(FP), TMP
	LEAQ -const_quickOutMargin(START)(TMP*1), TMP
	MOVQ TMP, OUT_LIMIT
	MOVQ pos+32(FP), OUT
	ADDQ START, OUT
	MOVQ in_base+40(FP), IN
	MOVQ in_len+48(FP), TMP
	LEAQ -8(IN)(TMP*1), TMP
	MOVQ TMP, IN_LIMIT

	// Load 8 bytes, drop the bits that are used up, and count 7 of the bytes.
	MOVQ  bit+64(FP), TMP
	MOVQ  TMP, DIST
	SHRQ  $3, DIST
	ADDQ  DIST, IN
	ANDL  $7, TMP
	SHRXQ TMP, (IN), BITS
	ADDQ  $7, IN
	MOVL  $56, COUNT
	SUBL  TMP, COUNT

	PCALIGN $64

turn:
	// A turn spends at most 48 of 64 bits, so the index is there before the refill.
	MOVL BITS, DIST
	ANDL $((1<<const_litLenBits)-1), DIST
	MOVL tables_litLen(TABLES)(DIST*4), FIRST
	MOVBLZX (tables_litLen+3)(TABLES)(DIST*4), LENGTH

	// Refill to 64 bits, and count the whole bytes. Setting the bits of 56 adds as many
	// eights to COUNT as fit under 64, and the XOR shows how many that was.
	SHLXQ COUNT, (IN), TMP
	ORQ   TMP, BITS
	MOVL  COUNT, TMP
	ORL   $56, COUNT
	XORL  COUNT, TMP
	SHRL  $3, TMP
	ADDQ  TMP, IN

	TESTB $const_generalFlag, AL
	JNZ   general
	SHRXQ FIRST, BITS, REST

	// Choose the second table and the point that the copy counts back from: distance and
	// AFTER for a match, FOLLOWERS for both if there is no length.
	LEAQ    tables_distance(TABLES), TABLE
	MOVL    FIRST, FROM
	SHRL    $const_literalsShift, FROM
	ADDQ    OUT, FROM
	MOVQ    FROM, AFTER
	ANDL    $const_lengthMask, LENGTH
	CMOVQEQ FOLLOWERS, TABLE
	CMOVQEQ TABLE, FROM

	// Look up the second entry; TABLE becomes its least distance. Store the first entry's
	// two literal bytes, of which AFTER keeps none, one or both.
	MOVL    REST, TMP
	ANDL    $((1<<const_distanceBits)-1), TMP
	MOVL    (TABLE)(TMP*4), SECOND
	MOVWLZX 2(TABLE)(TMP*4), TABLE
	RORXL   $8, FIRST, TMP
	MOVW    TMP, (OUT)
	TESTB   $const_generalFlag, BL
	JNZ     generalSecond

	// distanceOf: cut out the entry's bits, drop the codeword, and add the least distance.
	// Leave if it leads to before the output. The test is against OUT, not AFTER, so a few
	// valid symbols at the very start are left to Go as well.
	BZHIQ   SECOND, REST, DIST
	MOVBLZX BH, TMP
	SHRXQ   TMP, DIST, DIST
	ADDL    TABLE, DIST
	LEAQ    (START)(DIST*1), TMP
	CMPQ    TMP, OUT
	JA      done                 // also for a follower in the first 256 bytes, which does no harm

	// The turn is valid: spend its bits.
	SHRXQ SECOND, REST, BITS
	SUBL  FIRST, COUNT
	SUBL  SECOND, COUNT
	SUBQ  DIST, FROM
	MOVQ  AFTER, OUT
	CMPL  DIST, LENGTH
	JB    overlap

	// Copy a vector, and keep LENGTH bytes of it, or one if it came from a follower.
	VMOVDQU (FROM), Y0
	VMOVDQU Y0, (OUT)
	BTL     $15, SECOND   // followerFlag
	ADCQ    LENGTH, OUT

next:
	CMPQ IN, IN_LIMIT
	JAE  done
	CMPQ OUT, OUT_LIMIT
	JB   turn

done:
	// The new bit offset is 8*IN - COUNT.
	VZEROUPPER
	SUBQ START, OUT
	MOVQ OUT, newPos+72(FP)
	SUBQ in_base+40(FP), IN
	SHLQ $3, IN
	ANDL $63, COUNT
	SUBQ COUNT, IN
	MOVQ IN, newBit+80(FP)
	RET

// SUBTABLE replaces entry, which points to a subtable, with its entry for bits.
// It is subtableSlot in Go, and spoils TMP and DIST.
#define SUBTABLE(table, indexBits, bits, entry, entryByte1) \
	MOVBLZX entryByte1, TMP                  \
	ANDL    $(const_extraMask>>8), TMP       \
	RORXQ   $indexBits, bits, DIST           \
	BZHIL   TMP, DIST, DIST                  \
	SHRL    $const_valueShift, entry         \
	ADDL    entry, DIST                      \
	MOVL    table(TABLES)(DIST*4), entry

general:
	// tables.litLenAt: a length, or a subtable that gives a length or a literal. The end of
	// the block and invalid codes are left to Go.
	TESTL $const_kindMask, FIRST
	JZ    length
	TESTL $const_kindSubtable, FIRST
	JZ    done
	SUBTABLE(tables_litLen, const_litLenBits, BITS, FIRST, AH)
	TESTL $const_kindMask, FIRST
	JZ    length
	TESTL $const_kindLiteral, FIRST
	JZ    done
	SHRXQ FIRST, BITS, BITS
	SUBL  FIRST, COUNT
	SHRL  $const_valueShift, FIRST
	MOVB  AL, (OUT)
	INCQ  OUT
	JMP   next

length:
	// Add the extra bits, whose number is in AH, to the least length. FIRST's width then
	// covers them too, as a quick entry's does.
	SHRXQ   FIRST, BITS, REST
	MOVBLZX AH, TMP
	BZHIL   TMP, REST, LENGTH
	SHRXQ   TMP, REST, REST
	MOVL    FIRST, DIST
	SHRL    $const_valueShift, DIST
	ADDL    DIST, LENGTH
	ADDL    TMP, FIRST

distance:
	MOVL  REST, TMP
	ANDL  $((1<<const_distanceBits)-1), TMP
	MOVL  tables_distance(TABLES)(TMP*4), SECOND
	TESTB $const_generalFlag, BL
	JNZ   longDistance

match:
	// As in the quick path, but for any length, and with no literal in front.
	BZHIQ   SECOND, REST, DIST
	MOVBLZX BH, TMP
	SHRXQ   TMP, DIST, DIST
	MOVL    SECOND, TMP
	SHRL    $const_valueShift, TMP
	ADDL    TMP, DIST
	MOVQ    OUT, FROM
	SUBQ    DIST, FROM
	CMPQ    FROM, START
	JLT     done
	SHRXQ   SECOND, REST, BITS
	SUBL    FIRST, COUNT
	SUBL    SECOND, COUNT
	CMPL    DIST, $const_quickLength
	JB      overlap

	// The distance is a vector or more, so each vector's source is complete before it is
	// read. Up to 63 bytes too many are written, which quickOutMargin allows for.
	MOVQ OUT, TMP
	ADDQ LENGTH, OUT

copy:
	VMOVDQU (FROM), Y0
	VMOVDQU Y0, (TMP)
	VMOVDQU 32(FROM), Y0
	VMOVDQU Y0, 32(TMP)
	ADDQ    $64, FROM
	ADDQ    $64, TMP
	CMPQ    TMP, OUT
	JB      copy
	JMP     next

generalSecond:
	// Followers are never general, so this is a long or invalid distance. The path below
	// knows no literal in front of a match: leave that rare case to Go.
	CMPQ AFTER, OUT
	JNE  done

longDistance:
	TESTL $const_kindSubtable, SECOND
	JZ    done
	SUBTABLE(tables_distance, const_distanceBits, REST, SECOND, BH)
	TESTB $const_generalFlag, BL
	JZ    match
	JMP   done

overlap:
	// The distance is under 32. Fill a vector with whole periods, and store it
	// again and again; each store covers the junk at the end of the one before.
	// From 16 on, one period will do. Below that, VPSHUFB repeats it; as that works within
	// 16-byte lanes, both get the first 16 bytes. DIST then becomes the step between stores.
	VMOVDQU    (FROM), Y0
	CMPL       DIST, $16
	JAE        repeat
	VINSERTI128 $1, X0, Y0, Y0
	LEAQ       ·repeatShuffles(SB), TMP
	LEAQ       (DIST)(DIST*1), FROM
	SHLQ       $4, FROM
	VPSHUFB    (TMP)(FROM*1), Y0, Y0
	LEAQ       ·repeatStrides(SB), TMP
	MOVBLZX    (TMP)(DIST*1), DIST

repeat:
	MOVQ OUT, TMP
	ADDQ LENGTH, OUT

store:
	VMOVDQU Y0, (TMP)
	VMOVDQU Y0, (TMP)(DIST*1)
	LEAQ    (TMP)(DIST*2), TMP
	CMPQ    TMP, OUT
	JB      store
	JMP     next
