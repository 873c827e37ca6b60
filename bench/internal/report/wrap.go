package report

import (
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// fontAllowance is how much wider than the plotting library reckons a text may
// be in the reader's font. DejaVu Sans, a usual fallback, is 1.41 times as wide
// at "t", and a Chinese character, which the library lacks, 1.33 times.
const fontAllowance = 1.45

// wrap makes text printable, and breaks it into lines that fit a width in any
// font: after a space or a slash where it can, and anywhere else if it must.
func wrap(text string, style draw.TextStyle, width vg.Length) string {
	var lines []string
	line := ""
	for _, r := range diagnostic.Escape(text) {
		for line != "" && style.Width(line+string(r))*fontAllowance > width {
			end := strings.LastIndexAny(line, " /") + 1
			if end == 0 {
				end = len(line)
			}
			lines, line = append(lines, line[:end]), line[end:]
		}
		line += string(r)
	}
	return strings.Join(append(lines, line), "\n")
}
