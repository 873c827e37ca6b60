package peers

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headstart/headstart/bench/internal/launch"
)

// A program is what pbench knows about a command.
type program struct {
	name    string
	ours    bool
	copier  bool   // it copies, as cat does; the others compress
	quiet   string // the flag that stops its status line
	threads string // the flag for its number of threads
	level   string // what comes before the number in its level flag, if more than "-"
	top     int    // its highest level below the exhaustive one
	// exhaustive is its level for the slowest, tightest search; 0 if it has none.
	exhaustive       int
	oneFile, recurse bool
}

// ExhaustiveLevel asks each compressor for its tightest output.
const ExhaustiveLevel = 11

var programs = []program{
	{name: "pgzip", ours: true, threads: "-p", top: 9, exhaustive: 11, recurse: true},
	{name: "gzip", top: 9, recurse: true},
	{name: "pigz", threads: "-p", top: 9, exhaustive: 11, recurse: true},
	{name: "libdeflate-gzip", top: 9, exhaustive: 12},
	{name: "igzip", top: 3}, // Debian builds it without threads; elsewhere, ask for "igzip -T 2"
	{name: "bgzip", threads: "-@", level: "-l", top: 9, oneFile: true},
	{name: "pcat", ours: true, copier: true},
	{name: "cat", copier: true},
	{name: "pv", copier: true, quiet: "-q"},
	{name: "mbuffer", copier: true, quiet: "-q", oneFile: true},
}

// A Tool is a known program, with any flags of the user's. It is written as on
// a command line: "pigz", "pgzip --rsyncable" or "./old/pgzip".
type Tool string

// ParseTool checks that text starts with the name or path of a known program.
func ParseTool(text string) (Tool, error) {
	t := Tool(strings.Join(strings.Fields(text), " "))
	if t == "libdeflate" {
		t = "libdeflate-gzip"
	}
	if t.program().name == "" {
		var names []string
		for _, p := range programs {
			names = append(names, p.name)
		}
		return "", fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
	}
	return t, nil
}

func (t Tool) command() string {
	command, _, _ := strings.Cut(string(t), " ")
	return command
}

func (t Tool) flags() []string { return strings.Fields(string(t))[1:] }

func (t Tool) program() program {
	name := strings.TrimSuffix(filepath.Base(t.command()), ".exe")
	if i := slices.IndexFunc(programs, func(p program) bool { return p.name == name }); i >= 0 {
		return programs[i]
	}
	return program{}
}

// names reports whether t, as the name of a peer, refers to other.
func (t Tool) names(other Tool) bool { return t == other || string(t) == other.command() }

// path returns where the tool is installed, or "".
func (t Tool) path() string { return launch.Find(t.command()) }

// level returns the tool's own number for a level, if it has one. A level among
// the user's flags always holds, so that "igzip -1" can run beside any other.
func (t Tool) level(wanted int) (level int, has bool) {
	for _, flag := range t.flags() {
		if n, err := strconv.Atoi(flag); err == nil && strings.HasPrefix(flag, "-") {
			return -n, true
		}
	}
	if p := t.program(); wanted == ExhaustiveLevel {
		return p.exhaustive, p.exhaustive > 0
	}
	return wanted, wanted <= t.program().top
}

// threads returns how many threads the tool is asked to use on so many cores.
// A number among the user's flags comes later on the command line, and so holds.
func (t Tool) threads(cores int) int {
	if given := threadFlag.FindAllStringSubmatch(string(t), -1); given != nil {
		n, _ := strconv.Atoi(given[len(given)-1][1])
		return n
	}
	if t.program().threads == "" {
		return 1
	}
	return cores
}

var threadFlag = regexp.MustCompile(` (?:-[pT@]|--processes|--threads)[ =]?(\d+)`)

// arguments returns the command line for a scenario, or nil if the tool cannot do its work.
func (t Tool) arguments(sc scenario, files []string) []string {
	p := t.program()
	level, hasLevel := t.level(sc.level)
	if p.copier != (sc.op == Cat) || sc.level > 0 && !hasLevel || sc.op == Tree && !p.recurse || len(files) > 1 && p.oneFile {
		return nil
	}
	args := []string{t.path()}
	switch sc.op {
	case Compress:
		args = append(args, "-c")
	case Decompress:
		args = append(args, "-d", "-c")
	case Tree:
		args = append(args, "-r")
	case Cat:
		if len(sc.catFlags) > 0 && p.quiet != "" {
			return nil // only cat and pcat format text
		}
		args = append(append(args, strings.Fields(p.quiet)...), sc.catFlags...)
	}
	if sc.level > 0 {
		args = append(args, cmp.Or(p.level, "-")+strconv.Itoa(level))
	}
	if p.threads != "" {
		args = append(args, p.threads, strconv.Itoa(sc.cores))
	}
	args = append(args, slices.DeleteFunc(t.flags(), func(flag string) bool { return flag == "-"+strconv.Itoa(level) })...)
	if p.name == "mbuffer" {
		args = append(args, "-i")
	}
	return append(args, files...)
}

// Compresses reports whether the tool is like gzip, and not like cat.
func (t Tool) Compresses() bool { return !t.program().copier }
