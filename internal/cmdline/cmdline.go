// Package cmdline parses command lines as GNU's getopt_long does, and lays out
// --help.
//
// pflag does not serve here. Its parser knows no abbreviations, reads -S=x as "x",
// accepts --force=false, ignores -test.gz and words its errors differently, and
// scripts notice each of these. It also imports net, which links the C library and
// adds nearly as much to a start as cat takes in all.
package cmdline

import "iter"

// A Flag is one option of a command.
//
// A flag whose name is its letter has no long form. One whose name is two digits
// is given with one dash, like pigz's -11.
type Flag struct {
	Name   string
	Letter string // empty for none
	Usage  string // a word in `backquotes` stands for the value; empty hides the flag
	Switch bool   // it takes no value
	Bare   string // if set, the value is optional, and this is its default
	Given  bool   // Parse has met it

	set func(value string) error
}

// FlagSet is a command's flags, in groups.
type FlagSet struct {
	groups  []*group
	aliases map[string]string
}

type group struct {
	title     string
	extension bool
	flags     []*Flag
}

// New returns an empty set.
func New() *FlagSet {
	return &FlagSet{aliases: map[string]string{}, groups: []*group{{title: "Options"}}}
}

// Extensions puts the flags defined from now on under a heading in Help. They are
// those that the tool we replace lacks, and yield an abbreviation to any other
// flag, so --st stays gzip's --stdout.
func (s *FlagSet) Extensions(title string) {
	s.groups = append(s.groups, &group{title: title, extension: true})
}

// Value defines a flag that passes its value to set each time it is given.
func (s *FlagSet) Value(name, letter, usage string, set func(string) error) *Flag {
	flag, g := &Flag{Name: name, Letter: letter, Usage: usage, set: set}, s.groups[len(s.groups)-1]
	g.flags = append(g.flags, flag)
	return flag
}

// Switch defines a flag without a value that calls do each time it is given.
func (s *FlagSet) Switch(name, letter, usage string, do func()) {
	s.Value(name, letter, usage, func(string) error { do(); return nil }).Switch = true
}

// Bool defines a switch that sets *on.
func (s *FlagSet) Bool(on *bool, name, letter, usage string) {
	s.Switch(name, letter, usage, func() { *on = true })
}

// String defines a flag that sets *text to its value.
func (s *FlagSet) String(text *string, name, letter, usage string) {
	s.Value(name, letter, usage, func(value string) error { *text = value; return nil })
}

// Strings defines a flag that appends its value to *list each time it is given.
func (s *FlagSet) Strings(list *[]string, name, letter, usage string) {
	s.Value(name, letter, usage, func(value string) error { *list = append(*list, value); return nil })
}

// Alias adds another long name for a flag.
func (s *FlagSet) Alias(alias, name string) { s.aliases[alias] = name }

// All yields the flags in the order of their definition.
func (s *FlagSet) All() iter.Seq[*Flag] {
	return func(yield func(*Flag) bool) {
		for _, g := range s.groups {
			for _, flag := range g.flags {
				if !yield(flag) {
					return
				}
			}
		}
	}
}

// Given reports whether Parse has met the named flag.
func (s *FlagSet) Given(name string) bool { return s.lookup(name).Given }

func (s *FlagSet) lookup(name string) *Flag {
	return s.find(func(f *Flag) bool { return f.Name == name })
}

func (s *FlagSet) find(matches func(*Flag) bool) *Flag {
	for flag := range s.All() {
		if matches(flag) {
			return flag
		}
	}
	return nil
}
