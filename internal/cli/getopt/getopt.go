// Package getopt defines flags on a pflag.FlagSet, and parses command lines for it as
// GNU's getopt_long does. Package manual turns the same flags into help, man pages and
// completions.
//
// Only the parser is our own. pflag's knows no abbreviations and no -11, reads -S=x as
// "x", accepts --force=false and words its errors differently, and scripts notice each.
package getopt

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// The keys of our entries in pflag.Flag.Annotations.
const (
	HeadingKey = "heading" // what help lists the flag under
	AliasesKey = "aliases" // its further long names
	ChoicesKey = "choices" // the words that a shell may offer for its value
	RareKey    = "rare"    // present if --help gives only its name
	// A flag gives up a shared abbreviation to one that has fewer entries here.
	yieldsKey = "yields"
)

// A Flag is a pflag.Flag, with the ways in which it is written. One whose name is its
// letter has no long form. One whose name is two digits takes one dash, like pigz's -11.
type Flag struct{ *pflag.Flag }

// IsSwitch reports whether the flag takes no value.
func (f Flag) IsSwitch() bool { return strings.HasPrefix(f.Value.Type(), "bool") }

// HasLongForm reports whether the flag can be given with two dashes.
func (f Flag) HasLongForm() bool { return f.Name != f.Shorthand && !isDigitPair(f.Name) }

// Spellings returns the flag's short and long forms, as far as it has them.
func (f Flag) Spellings() []string {
	switch {
	case !f.HasLongForm():
		return []string{"-" + f.Name}
	case f.Shorthand == "":
		return []string{"--" + f.Name}
	}
	return []string{"-" + f.Shorthand, "--" + f.Name}
}

// ValueName returns the word in `backquotes` that stands for the value, such as SIZE.
func (f Flag) ValueName() string {
	name, _ := pflag.UnquoteUsage(f.Flag)
	return name
}

// Description returns the usage as people read it, with any default.
func (f Flag) Description() string {
	_, text := pflag.UnquoteUsage(f.Flag)
	if f.DefValue != "" {
		text += " (default " + f.DefValue + ")"
	}
	return text
}

// A FlagSet is a command's flags. Its methods hide pflag's of the same names. An empty
// letter gives a flag no short form, and an empty usage hides it from help.
type FlagSet struct {
	*pflag.FlagSet
	heading, yields []string // the annotations of the next flag
}

// New returns an empty set.
func New() *FlagSet {
	s := &FlagSet{FlagSet: pflag.NewFlagSet("", pflag.ContinueOnError), heading: []string{"Options"}}
	s.SortFlags = false
	return s
}

// Heading sets what the flags defined from now on are listed under. It may be used again.
func (s *FlagSet) Heading(title string) { s.heading = []string{title} }

// BeginExtensions says that the tool we replace lacks the flags defined from now
// on. They yield an abbreviation to any earlier flag, so --st stays gzip's --stdout.
func (s *FlagSet) BeginExtensions() { s.yields = []string{"to the tool we replace"} }

// annotate completes a flag that has just been defined.
func (s *FlagSet) annotate(name string) *pflag.Flag {
	flag := s.Lookup(name)
	flag.Hidden, flag.DefValue = flag.Usage == "", "" // help shows no "false" or "[]"
	flag.Annotations = map[string][]string{HeadingKey: s.heading, yieldsKey: s.yields}
	return flag
}

// Value defines a flag that passes its value to set each time it is given.
func (s *FlagSet) Value(name, letter, usage string, set func(string) error) *pflag.Flag {
	s.FuncP(name, letter, usage, set)
	return s.annotate(name)
}

// Switch defines a flag without a value that calls do each time it is given.
func (s *FlagSet) Switch(name, letter, usage string, do func()) *pflag.Flag {
	s.BoolFuncP(name, letter, usage, func(string) error { do(); return nil })
	return s.annotate(name)
}

// Bool defines a switch that sets *on.
func (s *FlagSet) Bool(on *bool, name, letter, usage string) *pflag.Flag {
	s.BoolVarP(on, name, letter, *on, usage)
	return s.annotate(name)
}

// String defines a flag that sets *text to its value.
func (s *FlagSet) String(text *string, name, letter, usage string) *pflag.Flag {
	s.StringVarP(text, name, letter, *text, usage)
	return s.annotate(name)
}

// Strings defines a flag that sets *list to all the values that it is given.
func (s *FlagSet) Strings(list *[]string, name, letter, usage string) *pflag.Flag {
	s.StringArrayVarP(list, name, letter, *list, usage)
	return s.annotate(name)
}

// Alias adds another long name for a flag.
func (s *FlagSet) Alias(alias, name string) { s.mark(AliasesKey, alias, name) }

// MarkRare makes --help give only the names of these flags.
func (s *FlagSet) MarkRare(names ...string) { s.mark(RareKey, "true", names...) }

// MarkAdded keeps flags that came after the first release from taking its abbreviations.
func (s *FlagSet) MarkAdded(names ...string) { s.mark(yieldsKey, "to the first release", names...) }

func (s *FlagSet) mark(key, value string, names ...string) {
	for _, name := range names {
		annotations := s.Lookup(name).Annotations
		annotations[key] = append(slices.Clip(annotations[key]), value)
	}
}

// All returns the flags in the order of their definition.
func (s *FlagSet) All() (flags []Flag) {
	s.VisitAll(func(f *pflag.Flag) { flags = append(flags, Flag{f}) })
	return flags
}

// Given reports whether Parse has met any of the named flags.
func (s *FlagSet) Given(names ...string) bool { return slices.ContainsFunc(names, s.Changed) }
