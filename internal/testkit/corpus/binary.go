package corpus

import "encoding/binary"

// executable writes the sections of compiled programs in turn. Their matches
// are short, often of three bytes, and they use all 256 literals.
type executable struct {
	lexicon
	idioms   [][]byte // runs of instructions that the compiler emits again and again
	targets  []uint32 // addresses of the functions that are called
	packages []string
	address  uint32
	sections []section // the current one first
	left     int       // bytes before the next section
}

type section struct {
	generate generator
	share    int // percent of a program
}

func newExecutable(d *dice) generator {
	e := &executable{lexicon: newLexicon(d), address: 0x401000}
	e.idioms = several(1500, func() (code []byte) {
		for range 1 + d.below(5) {
			code = e.instruction(code)
		}
		return code
	})
	e.targets = several(500, func() uint32 { return 0x401000 + 32*uint32(d.below(1<<15)) })
	e.packages = several(40, func() string { return e.noun() + "/" + e.noun() })
	e.sections = []section{{e.packed, 7}, {e.function, 45}, {e.descriptor, 20}, {e.lineTable, 14}, {e.symbol, 14}}
	return e.record
}

func (e *executable) record(dst []byte) []byte {
	if e.left <= 0 {
		e.sections = append(e.sections[1:], e.sections[0])
		e.left = e.sections[0].share * (4<<10 + e.below(4<<10))
	}
	start := len(dst)
	dst = e.sections[0].generate(dst)
	e.left -= len(dst) - start
	e.address += uint32(len(dst) - start)
	return dst
}

var opcodes = []byte{0x8b, 0x89, 0x8d, 0x83, 0x39, 0x85, 0xc7, 0x31, 0x01, 0x29, 0xc1, 0x3b, 0x63, 0xf7}

// instruction appends something shaped like an x86-64 instruction.
func (e *executable) instruction(dst []byte) []byte {
	dst = append(dst, 0x48|byte(e.rank(3))<<2, popular(e.dice, opcodes))
	register := byte(e.rank(8)) << 3
	switch e.below(4) {
	case 0:
		return append(dst, 0xc0|register|byte(e.below(8)))
	case 1:
		return append(dst, 0x40|register|byte(e.below(4)), 8*byte(e.rank(16)))
	case 2:
		return append(dst, 0x44|register, 0x24, 8*byte(e.below(16)))
	default:
		return binary.LittleEndian.AppendUint32(append(dst, 0x84|register, 0x24), 128+8*uint32(e.rank(64)))
	}
}

func (e *executable) function(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, 0x55, 0x48, 0x89, 0xe5, 0x48, 0x83, 0xec, 8*byte(e.rank(16)))
	for range 4 + e.rank(200) {
		switch roll := e.below(100); {
		case roll < 50:
			dst = append(dst, popular(e.dice, e.idioms)...)
		case roll < 76:
			dst = e.instruction(dst)
		case roll < 88: // a short branch
			dst = append(dst, 0x74+byte(e.rank(12)), byte(e.rank(128)))
		default: // a call, whose relative address differs at every site
			here := e.address + uint32(len(dst)-start)
			dst = binary.LittleEndian.AppendUint32(append(dst, 0xe8), popular(e.dice, e.targets)-here)
		}
	}
	dst = append(dst, 0x5d, 0xc3)
	for (len(dst)-start)%32 != 0 {
		dst = append(dst, 0xcc)
	}
	return dst
}

// descriptor appends a record of pointers, small numbers and padding.
func (e *executable) descriptor(dst []byte) []byte {
	for _, field := range [...]int{8 * e.rank(32), 0, int(e.address&0xffffff) + 8*e.rank(512), e.rank(4), e.rank(3) << 24, 0} {
		dst = binary.LittleEndian.AppendUint64(dst, uint64(field))
	}
	return dst
}

// lineTable appends pairs of small deltas.
func (e *executable) lineTable(dst []byte) []byte {
	for range 2 + e.below(30) {
		dst = append(dst, 1+byte(e.rank(12)), 1+byte(e.rank(40)))
	}
	return append(dst, 0)
}

func (e *executable) symbol(dst []byte) []byte {
	owner := popular(e.dice, e.packages) + ".(*" + e.identifier(2) + ")."
	for range 1 + e.rank(20) {
		dst = append(append(append(dst, owner...), e.identifier(3)...), 0)
	}
	return dst
}

// packed stands for debugging data that is compressed already.
func (e *executable) packed(dst []byte) []byte { return e.appendNoise(dst, 1024) }
