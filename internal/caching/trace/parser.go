package trace

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/headstart/headstart/internal/cli/textfile"
)

const knownFormats = "the known formats are path<TAB>size, common, combined, vhost_combined, " +
	"JSON lines (Caddy, nginx), W3C extended (IIS, CloudFront), Amazon S3 and AWS load balancer"

var errGap = errors.New("holds a NUL byte or is longer than 1 MiB, so this is not text")

// A parser reads one file. Each line is recognised by its content, since a server's
// format may have changed in the middle of a log.
type parser struct {
	*loader
	// strict says that the file is a trace: its first line to be understood was a trace's.
	strict     bool
	w3c        *w3cLayout // from the latest #Fields line
	understood int
	bad        int
	firstBad   *textfile.LineError
}

func (l *loader) readText(src io.Reader, name string) error {
	p, text := parser{loader: l}, repairedText(src)
	lines := textfile.NewScanner(text)
	for lines.Scan() {
		line := strings.TrimRight(lines.Text(), " \t")
		if text.repaired && strings.Contains(line, gap) {
			// A server that starts again after a crash writes a whole line right after the gap.
			p.reject(lines.Line(), func() error { return errGap })
			p.logLine(line[strings.LastIndex(line, gap)+len(gap):])
		} else {
			p.line(line, lines.Line())
		}
		if p.strict && p.firstBad != nil {
			return p.firstBad
		}
		if err := l.spill(); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	return p.judge(name)
}

func (p *parser) line(line string, number int) {
	if names, ok := strings.CutPrefix(line, "#Fields:"); ok && !p.strict {
		if p.w3c = parseW3CFields(names); p.w3c != nil {
			return
		}
	}
	taken, err := p.traceLine(line)
	switch {
	case err != nil:
		p.reject(number, func() error { return err })
	case !taken && !p.logLine(line):
		p.reject(number, func() error { return faultOf(line) })
	}
}

func (p *parser) logLine(line string) (taken bool) {
	r, ok := p.w3c.parse(line)
	for i := 0; !ok && i < len(logFormats); i++ {
		r, ok = logFormats[i](line)
	}
	if ok {
		p.understood++
		p.addRequest(r)
	}
	return ok
}

// reject counts a line that is not understood. Only the first one's fault is worded.
func (p *parser) reject(number int, fault func() error) {
	if p.bad++; p.firstBad == nil {
		p.firstBad = &textfile.LineError{Line: number, Err: fault()}
	}
}

// judge refuses a file that is mostly not understood. One bad line alone is let
// through: a log that has just been rotated may hold nothing but half a line.
func (p *parser) judge(name string) error {
	if p.bad == 0 {
		return nil
	}
	refusal := fmt.Errorf("%d of %d lines are not understood; the first is %w; %s",
		p.bad, p.bad+p.understood, p.firstBad, knownFormats)
	if p.bad > max(p.understood, 1) {
		return refusal
	}
	if p.understood == 0 {
		p.refusal = refusal
	}
	p.Damage = append(p.Damage, Damage{File: name, Lines: p.bad, FirstLine: p.firstBad.Line})
	return nil
}
