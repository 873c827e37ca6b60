package isa

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// declared has an entry for each folder with assembly.
var declared = map[string]Set{
	"internal/codec/crc":     CRC,
	"internal/codec/deflate": Deflate,
	"internal/codec/inflate": Inflate,
	"internal/codec/isa":     0,
}

func names(s Set) (list []string) {
	for i, name := range []string{"AVX", "AVX2", "BMI1", "BMI2", "LZCNT", "PCLMULQDQ", "VPCLMULQDQ"} {
		if s&(1<<i) != 0 {
			list = append(list, name)
		}
	}
	return list
}

// mnemonics holds what an instruction needs with XMM or general registers, and with YMM
// registers. Add a new one from the "CPUID Feature Flag" column of Intel's manual.
var mnemonics = []struct {
	pattern      string
	narrow, wide Set
}{
	{`TEXT|PCALIGN|RET|CPUID|J[A-Z]{1,3}|SET[A-Z]{2}|CMOV[LQ][A-Z]{2}|MOV[BWL][LQ][SZ]X`, 0, 0},
	{`(ADC|ADD|AND|BT|CMP|DEC|IMUL|INC|LEA|MOV|NEG|NOT|OR|ROL|ROR|SAR|SBB|SHL|SHR|SUB|TEST|XOR)[BWLQ]`, 0, 0},
	{`(ANDN|BLSR|TZCNT)[LQ]`, BMI1, 0},
	{`(BZHI|RORX|SARX|SHLX|SHRX)[LQ]`, BMI2, 0},
	{`LZCNT[LQ]`, LZCNT, 0},
	{`VZEROUPPER|VMOV(D|Q|DQU|MSKPS)|VPINSRW`, AVX, AVX},
	{`VP(ADD(D|SW)|CMPEQ[BDW]|MOVMSKB|MOVZX[BW][DW]|SHUFB|S[LR]L[DW]|XOR)`, AVX, AVX | AVX2},
	{`V(BROADCAST|INSERT)I128`, 0, AVX | AVX2},
	{`VPCLMULQDQ`, AVX | PCLMULQDQ, AVX | PCLMULQDQ | VPCLMULQDQ},
}

var (
	comment    = regexp.MustCompile(`//.*`)
	definition = regexp.MustCompile(`(?m)^#define\s+(\w+)(\([^)]*\))?`)
	directive  = regexp.MustCompile(`(?m)^#.*`)
	statement  = regexp.MustCompile(`(?m)(?:^|;)[ \t]*(?:\w+:[ \t]*)*([A-Z][\w.]*)([^;\n]*)`)
	// The assembler silently takes the AVX-512 encoding for these operands.
	avx512Register = regexp.MustCompile(`\b(Z\d+|K[0-7]|[XY](1[6-9]|[23]\d))\b`)
	xmmRegister    = regexp.MustCompile(`\bX\d+\b`)
	ymmRegister    = regexp.MustCompile(`\bY\d+\b`)
)

// needs returns the sets that some assembly uses. It refuses what it does not know. Macros
// are read where they are defined, so a vector counts as wide unless it is plainly narrow.
func needs(source string) (all Set, err error) {
	source = comment.ReplaceAllString(source, "")
	if register := avx512Register.FindString(source); register != "" {
		return 0, fmt.Errorf("register %s needs AVX-512", register)
	}
	var macros []string
	for _, m := range definition.FindAllStringSubmatch(source, -1) {
		macros = append(append(macros, m[1]), strings.FieldsFunc(m[2], func(r rune) bool { return strings.ContainsRune("(, )", r) })...)
	}
	source = directive.ReplaceAllString(definition.ReplaceAllString(source, ""), "")
	patterns := make([]*regexp.Regexp, len(mnemonics))
	for i, m := range mnemonics {
		patterns[i] = regexp.MustCompile("^(" + m.pattern + ")$")
	}
	for _, m := range statement.FindAllStringSubmatch(source, -1) {
		name, operands := m[1], m[2]
		i := slices.IndexFunc(patterns, func(p *regexp.Regexp) bool { return p.MatchString(name) })
		switch isVector := name[0] == 'V'; {
		case i < 0 && (slices.Contains(macros, name) || isRegister(name)):
		case i < 0:
			return 0, fmt.Errorf("%s is not in the table of mnemonics", name)
		case isVector && (ymmRegister.MatchString(operands) || !xmmRegister.MatchString(operands)):
			all |= mnemonics[i].wide
		default:
			all |= mnemonics[i].narrow
		}
	}
	return all, nil
}

// isRegister tells the body of a macro that names a register from an instruction.
var isRegister = regexp.MustCompile(`^([A-D]X|[SD]I|BP|[RXY]\d+)$`).MatchString

func TestAssemblyUsesOnlyTheDeclaredSets(t *testing.T) {
	module, sources := os.DirFS("../../.."), map[string]string{}
	err := fs.WalkDir(module, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && entry.Name()[0] == '.':
			return fs.SkipDir
		case path.Ext(name) == ".s" || path.Ext(name) == ".h":
			text, err := fs.ReadFile(module, name)
			sources[path.Dir(name)] += string(text)
			return err
		}
		return nil
	})
	if err != nil || len(sources) != len(declared) {
		t.Fatalf("%d folders have assembly, and %d are declared: %v", len(sources), len(declared), err)
	}
	for folder, source := range sources {
		if used, err := needs(source); err != nil {
			t.Errorf("%s: %v", folder, err)
		} else if used&^declared[folder] != 0 {
			t.Errorf("%s uses %v, but declares %v", folder, names(used), names(declared[folder]))
		}
	}
}

func TestNeedsSeesThroughTheSyntax(t *testing.T) {
	for source, want := range map[string]Set{
		"\tMOVQ AX, BX // LZCNTL AX, BX":              0,
		"again: INCL AX; LZCNTL AX, BX":               LZCNT,
		"#define M(a) TZCNTL a, a\n\tM(AX)":           BMI1,
		"#define M(a) \\\nagain: \\\n\tSHLXQ a, a, a": BMI2,
		"\tVPXOR X0, X0, X0":                          AVX,
		"#define M(a) VPXOR a, a, a":                  AVX | AVX2,
	} {
		if got, err := needs(source); got != want || err != nil {
			t.Errorf("%q needs %v, %v; want %v", source, names(got), err, names(want))
		}
	}
	for _, source := range []string{"\tPOPCNTL AX, BX", "\tVPXOR Y16, Y0, Y0", "\tVPADDD.BCST (AX), Y0, Y0", "\tBYTE $0xf3"} {
		if _, err := needs(source); err == nil {
			t.Errorf("%q is accepted", source)
		}
	}
}

func TestManualListsTheSetsOfEachKernel(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/kernels.md")
	if err != nil {
		t.Fatal(err)
	}
	module := os.DirFS("../../..")
	for folder, sets := range declared {
		if sets == 0 {
			continue
		}
		files, _ := fs.Glob(module, folder+"/*.s")
		for _, file := range files {
			source, err := fs.ReadFile(module, file)
			if err != nil {
				t.Fatal(err)
			}
			used, _ := needs(withMacros(t, module, file, string(source)))
			row := fmt.Sprintf("| `%s` | %s |", strings.TrimPrefix(file, "internal/codec/"), strings.Join(names(used), ", "))
			if !strings.Contains(string(manual), row) {
				t.Errorf("docs/kernels.md has no row that starts with %s", row)
			}
		}
	}
}

// withMacros returns the source of an assembly file after the headers of ours that it includes.
func withMacros(t *testing.T, module fs.FS, file, source string) string {
	t.Helper()
	for _, m := range regexp.MustCompile(`#include "(\w+_amd64\.h)"`).FindAllStringSubmatch(source, -1) {
		header, err := fs.ReadFile(module, path.Join(path.Dir(file), m[1]))
		if err != nil {
			t.Fatal(err)
		}
		source = string(header) + source
	}
	return source
}

func TestCISwitchesEverySetOff(t *testing.T) {
	script, err := os.ReadFile("../../../.ci/cpus")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names(Deflate | Inflate | CRC) {
		if !strings.Contains(string(script), "["+name+"]=") {
			t.Errorf(".ci/cpus does not switch off %s", name)
		}
	}
}
