package report

import (
	_ "embed" // for the page's template
	"html/template"
	"io"
	"strings"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

//go:embed page.html
var pageSource string

// WriteHTML writes the report as a page that loads nothing else.
func (r *Report) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"printable": diagnostic.Escape,
		"warnings":  r.warnings,
		"columns":   func(t Table) []shownColumn { return t.shown() },
		"svg": func(c Chart) (template.HTML, error) {
			var svg strings.Builder
			err := c.WriteSVG(&svg) // escapes the text in it
			return template.HTML(svg.String()), err
		},
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}
