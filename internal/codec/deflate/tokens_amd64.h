// Macros that the parsing kernels share. token.go draws a token.

// PREFIX_LENGTH sets length to how many leading bytes of vec equal those at mem: 32 for all.
// The inverted mask has a bit for each byte that differs, and TZCNT gives 32 for no bit.
#define PREFIX_LENGTH(mem, vec, scratch, length) \
	VPCMPEQB  mem, vec, scratch \
	VPMOVMSKB scratch, length   \
	NOTL      length            \
	TZCNTL    length, length

// EXTEND continues comparing at offset length, a vector at a time, up to the longest match.
// Together with the first vector it is matchLength. It reads up to 288 bytes from both here
// and there, and spoils Y3. again and end name its labels, which must differ at each use.
#define EXTEND(here, there, length, tmp, again, end) \
again:                                            \
	VMOVDQU (here)(length*1), Y3                  \
	PREFIX_LENGTH((there)(length*1), Y3, Y3, tmp) \
	ADDL    tmp, length                           \
	CMPL    tmp, $const_vector                    \
	JB      end                                   \
	CMPL    length, $258                          \
	JB      again                                 \
end:                                              \
	MOVL    $258, tmp                             \
	CMPL    length, tmp                           \
	CMOVLHI tmp, length

// MATCH_TOKEN turns d, a distance less one, into the token for it and length, as matchToken does.
// The steps are those of distanceSymbol:
//
//	width  = 30 - LZCNT(d | 2)        how many extra bits
//	symbol = 2*width + d>>width
//	extra  = the low width bits of d
//
// The last LEAL adds the fields, and the first slots of lengths and of distances.
#define MATCH_TOKEN(length, d, width, tmp) \
	MOVL   d, tmp                       \
	ORL    $2, tmp                      \
	LZCNTL tmp, tmp                     \
	MOVL   $30, width                   \
	SUBL   tmp, width                   \
	SHRXL  width, d, tmp                \
	BZHIL  width, d, d                  \
	LEAL   (tmp)(width*2), tmp          \
	SHLL   $const_extraShift, d         \
	SHLL   $const_secondShift, tmp      \
	ADDL   length, d                    \
	LEAL   (const_lengthSlots-3+(const_distanceSlots<<const_secondShift))(d)(tmp*1), d

// ONE_LITERAL stores the token for the byte at src.
#define ONE_LITERAL(src, dst, tmp) \
	MOVBLZX src, tmp                                  \
	ORL     $(const_emptySlot<<const_secondShift), tmp \
	MOVL    tmp, dst

// SIXTEEN_LITERALS stores eight tokens, and spoils Y3 and Y4. Each pair of bytes is widened
// to 32 bits, with the second byte at bit 8. Adding that byte once more moves it to bit 9,
// the second slot.
#define SIXTEEN_LITERALS(src, dst) \
	VPMOVZXWD src, Y3    \
	VPSRLD    $8, Y3, Y4 \
	VPSLLD    $8, Y4, Y4 \
	VPADDD    Y3, Y4, Y3 \
	VMOVDQU   Y3, dst
