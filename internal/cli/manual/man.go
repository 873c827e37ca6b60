package manual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// toolkit lists the commands whose pages refer to each other.
var toolkit = []string{"pbench", "pcache", "pcat", "pgzip"}

// roffEscapes keeps roff from reading text as markup, and from setting the ASCII
// characters that people paste into a shell as typographic ones.
var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "^", `\(ha`, "~", `\(ti`, `"`, `\(dq`)

func bold(text string) string   { return `\fB` + roffEscapes.Replace(text) + `\fR` }
func italic(text string) string { return `\fI` + roffEscapes.Replace(text) + `\fR` }

// A roff is a man page being written.
type roff struct{ strings.Builder }

func (r *roff) section(title string)    { fmt.Fprintf(r, ".SH \"%s\"\n", strings.ToUpper(title)) }
func (r *roff) subsection(title string) { fmt.Fprintf(r, ".SS \"%s\"\n", roffEscapes.Replace(title)) }

// line writes one line of plain text.
func (r *roff) line(text string) {
	if strings.HasPrefix(text, ".") {
		r.WriteString(`\&`)
	}
	r.WriteString(roffEscapes.Replace(text) + "\n")
}

func (r *roff) paragraphs(text string) {
	for i, paragraph := range strings.Split(text, "\n\n") {
		if i > 0 {
			r.WriteString(".PP\n")
		}
		for _, line := range fill(paragraph, screenWidth*3/4) { // escapes lengthen it
			r.line(line)
		}
	}
}

func (r *roff) flags(g group) {
	for _, flag := range g.flags {
		var names []string
		for _, spelling := range flag.Spellings() {
			names = append(names, bold(spelling))
		}
		for _, alias := range flag.Annotations[getopt.AliasesKey] {
			names = append(names, bold("--"+alias))
		}
		r.WriteString(".TP\n" + withValue(strings.Join(names, ", "), flag, italic(flag.ValueName())) + "\n")
		r.paragraphs(flag.Description())
	}
}

// man returns the man page, in section 1.
func (p *Page) man(b build) string {
	r := new(roff)
	fmt.Fprintf(r, ".TH %s 1 \"%s\" \"headstart %s\" \"User Commands\"\n", strings.ToUpper(p.Name), b.date, b.version)
	r.WriteString(".nh\n.ad l\n") // a flag that is broken across lines cannot be searched for
	r.section("Name")
	r.line(p.Name + " - " + p.Summary)
	r.section("Synopsis")
	r.WriteString(bold(p.Name) + "\n")
	r.line(p.synopsis())
	r.section("Description")
	r.paragraphs(p.Description)

	r.section("Options")
	groups := p.groups()
	for _, g := range groups {
		if len(groups) > 1 {
			r.subsection(g.heading)
		}
		r.flags(g)
	}
	examples := slices.Clone(p.Examples)
	if len(p.Commands) > 0 {
		r.section("Commands")
	}
	for _, command := range p.Commands {
		r.subsection(p.Name + " " + command.Name + " " + command.synopsis())
		r.paragraphs(command.Description)
		for _, g := range command.groups() {
			r.flags(g)
		}
		examples = append(examples, command.Examples...)
	}
	for _, s := range p.Sections {
		r.section(s.Title)
		r.paragraphs(s.Text)
	}
	r.examples(examples)
	r.seeAlso(p.Name)
	return r.String()
}

func (r *roff) examples(examples []Example) {
	r.section("Examples")
	for i, e := range examples {
		if slices.Index(examples, e) == i { // an overview repeats some of its commands'
			r.WriteString(".TP\n" + bold(e.Command) + "\n")
			r.paragraphs(e.Does)
		}
	}
}

func (r *roff) seeAlso(name string) {
	r.section("See also")
	var others []string
	for _, other := range toolkit {
		if other != name {
			others = append(others, bold(other)+"(1)")
		}
	}
	r.WriteString(strings.Join(others, ",\n") + "\n.PP\n")
	r.paragraphs("The full manual is docs/" + name + ".md, in a release archive or under /usr/share/doc/headstart.")
}
