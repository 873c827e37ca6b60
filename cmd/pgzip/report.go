package main

import (
	"errors"
	"fmt"
	"io"
	"syscall"

	"github.com/headstart/headstart/cmd/pgzip/internal/gzfile"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/format"
)

// A reporter words results as gzip does, and keeps the exit status.
type reporter struct {
	*config
	stdout, stderr io.Writer

	status       int
	stdoutFailed bool // and that has been said
	listed       bool // the heading of -l is out
	sum          format.Totals
}

func (r *reporter) report(result *gzfile.Result) {
	for _, problem := range result.Problems {
		if result.Removed || !errors.Is(problem.Err, gzfile.ErrLeftoverIndex) {
			r.problem(problem)
		}
	}
	switch {
	case !result.Done:
	case r.Action == gzfile.List:
		r.list(result)
	case r.verbose:
		r.describe(result)
	}
}

func (r *reporter) problem(p gzfile.Problem) {
	if errors.Is(p.Err, gzfile.ErrUnknownSuffix) {
		// Neither -q nor -r counts this as a warning, unless -v asks for everything.
		if !r.verbose && (r.quiet || r.Recursive) {
			return
		}
		p.Severity = gzfile.Warning
	}
	switch {
	case p.Severity >= gzfile.Failure:
		r.status = statusError
	case p.Severity == gzfile.Warning && r.status == statusOK:
		r.status = statusWarning
	}
	if p.Severity == gzfile.Fatal && p.Name == gzfile.StdoutName {
		r.stdoutFailed = true
	}
	if r.isShown(p) {
		fmt.Fprint(r.stderr, word(p))
	}
}

func (r *reporter) isShown(p gzfile.Problem) bool {
	_, terminal := errors.AsType[terminalError](p.Err)
	switch {
	case errors.Is(p.Err, syscall.EPIPE): // SIGPIPE is on its way
		return false
	case errors.Is(p.Err, gzfile.ErrLeftoverIndex):
		return !r.quiet
	case p.Severity == gzfile.Notice:
		return r.verbose || !r.quiet && !r.Recursive
	case errors.Is(p.Err, gzfile.ErrExists), errors.Is(p.Err, gzfile.ErrDeclined):
		return true
	case p.Severity == gzfile.Warning, terminal:
		return !r.quiet
	}
	return true
}

// word returns a problem's lines.
func word(p gzfile.Problem) string {
	program := diagnostic.Program()
	if errors.Is(p.Err, gzfile.ErrDeclined) {
		return "\tnot overwritten\n" // after the prompt
	}
	if refusal, ok := errors.AsType[terminalError](p.Err); ok {
		return fmt.Sprintf("%s: %s\nFor help, type: %s -h\n", program, refusal, program)
	}
	text := ": " + diagnostic.Cause(p.Err)
	if errors.Is(p.Err, gzfile.ErrExists) {
		text = string(gzfile.ErrExists) // its tab is meant
	} else if remark, ok := errors.AsType[gzfile.Remark](p.Err); ok {
		text = diagnostic.Escape(string(remark))
	}
	return program + ": " + diagnostic.Escape(p.Name) + text + "\n"
}

func (r *reporter) fail(text string) {
	r.status = statusError
	diagnostic.Print(r.stderr, text)
}

// describe prints the line of -v.
func (r *reporter) describe(result *gzfile.Result) {
	name, outcome := diagnostic.Escape(result.Input)+":\t", ratio(result.Totals)
	switch {
	case result.Indexed:
		outcome = " indexed in " + diagnostic.Escape(result.Output)
	case r.hasRange():
		outcome = fmt.Sprintf(" wrote %d bytes", result.Totals.Plain)
	case r.Action == gzfile.Test:
		outcome = " OK"
	case result.Stdin && r.Action == gzfile.Decompress:
		return
	case result.Stdin:
	case result.Removed, r.ToStdout && !r.Keep:
		outcome += " -- replaced with " + diagnostic.Escape(result.Output)
	default:
		outcome += " -- created " + diagnostic.Escape(result.Output)
	}
	if result.Stdin {
		name = ""
	}
	fmt.Fprintln(r.stderr, name+outcome)
}

// ratio is the share that compression saves, not counting the framing.
func ratio(t format.Totals) string {
	var saved float64
	if t.Plain > 0 {
		saved = 100 * float64(t.Plain-(t.Packed-t.Framing)) / float64(t.Plain)
	}
	return fmt.Sprintf("%5.1f%%", saved)
}
