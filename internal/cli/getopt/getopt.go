// Package getopt defines flags, and parses command lines as GNU's getopt_long
// does. Package manual turns the same definitions into help, man pages and
// completions.
//
// pflag does not serve here. Its parser knows no abbreviations, reads -S=x as "x",
// accepts --force=false, ignores -test.gz and words its errors differently, and
// scripts notice each of these. It also imports net, which links the C library and
// adds nearly as much to a start as cat takes in all.
package getopt

import (
	"slices"
	"strings"
)

// A Flag is one option of a command.
//
// A flag whose name is its letter has no long form. One whose name is two digits
// is given with one dash, like pigz's -11.
type Flag struct {
	Name    string
	Letter  string   // empty for none
	Aliases []string // further long names
	Switch  bool     // it takes no value
	Bare    string   // if set, the value is optional, and this is its default
	Given   bool     // Parse has met it

	Usage   string // a word in `backquotes` stands for the value; empty hides the flag
	Heading string // what it is listed under
	Rare    bool   // --help gives only its name

	set       func(value string) error
	extension bool

	// Only help needs these, so a normal start does not pay for the formatting.
	choices     func() []string
	defaultText func() string
}

// HasLongForm reports whether the flag can be given with two dashes.
func (f *Flag) HasLongForm() bool { return f.Name != f.Letter && !isDigitPair(f.Name) }

// Spellings returns the flag's short form and its long form, with their dashes,
// as far as it has them.
func (f *Flag) Spellings() []string {
	switch {
	case !f.HasLongForm():
		return []string{"-" + f.Name}
	case f.Letter == "":
		return []string{"--" + f.Name}
	}
	return []string{"-" + f.Letter, "--" + f.Name}
}

// ValueName returns the word that stands for the value, such as SIZE.
func (f *Flag) ValueName() string {
	_, quoted, _ := strings.Cut(f.Usage, "`")
	name, _, _ := strings.Cut(quoted, "`")
	return name
}

// Description returns the usage as people read it, with any default.
func (f *Flag) Description() string {
	text := strings.ReplaceAll(f.Usage, "`", "")
	if f.defaultText != nil {
		text += " (default " + f.defaultText() + ")"
	}
	return text
}

// Choices returns the words that a shell may offer for the value.
func (f *Flag) Choices() []string {
	if f.choices == nil {
		return nil
	}
	return f.choices()
}

// FlagSet is a command's flags.
type FlagSet struct {
	flags     []*Flag
	heading   string
	extension bool
}

// New returns an empty set.
func New() *FlagSet { return &FlagSet{heading: "Options"} }

// Heading sets what the flags defined from now on are listed under. A heading
// may be taken up again.
func (s *FlagSet) Heading(title string) { s.heading = title }

// BeginExtensions says that the tool we replace lacks the flags defined from now
// on. They yield an abbreviation to any earlier flag, so --st stays gzip's --stdout.
func (s *FlagSet) BeginExtensions() { s.extension = true }

// Value defines a flag that passes its value to set each time it is given.
func (s *FlagSet) Value(name, letter, usage string, set func(string) error) *Flag {
	flag := &Flag{Name: name, Letter: letter, Usage: usage, Heading: s.heading, set: set, extension: s.extension}
	s.flags = append(s.flags, flag)
	return flag
}

// Switch defines a flag without a value that calls do each time it is given.
func (s *FlagSet) Switch(name, letter, usage string, do func()) *Flag {
	flag := s.Value(name, letter, usage, func(string) error { do(); return nil })
	flag.Switch = true
	return flag
}

// Bool defines a switch that sets *on.
func (s *FlagSet) Bool(on *bool, name, letter, usage string) *Flag {
	return s.Switch(name, letter, usage, func() { *on = true })
}

// String defines a flag that sets *text to its value.
func (s *FlagSet) String(text *string, name, letter, usage string) *Flag {
	return s.Value(name, letter, usage, func(value string) error { *text = value; return nil })
}

// Strings defines a flag that appends its value to *list each time it is given.
func (s *FlagSet) Strings(list *[]string, name, letter, usage string) *Flag {
	return s.Value(name, letter, usage, func(value string) error { *list = append(*list, value); return nil })
}

// Alias adds another long name for a flag.
func (s *FlagSet) Alias(alias, name string) {
	flag := s.lookup(name)
	flag.Aliases = append(flag.Aliases, alias)
}

// MarkRare sets Rare in the named flags.
func (s *FlagSet) MarkRare(names ...string) {
	for _, name := range names {
		s.lookup(name).Rare = true
	}
}

// All returns the flags in the order of their definition.
func (s *FlagSet) All() []*Flag { return s.flags }

// Given reports whether Parse has met any of the named flags.
func (s *FlagSet) Given(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return s.lookup(name).Given })
}

func (s *FlagSet) lookup(name string) *Flag {
	return s.find(func(f *Flag) bool { return f.Name == name })
}

func (s *FlagSet) find(matches func(*Flag) bool) *Flag {
	if i := slices.IndexFunc(s.flags, matches); i >= 0 {
		return s.flags[i]
	}
	return nil
}
