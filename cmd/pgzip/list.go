package main

import (
	"fmt"
	"time"

	"github.com/headstart/headstart/cmd/pgzip/internal/gzfile"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/format"
)

// The layout of -l is gzip's, which scripts cut up by column. A failed write
// shows when standard output is closed.
const (
	detailHeading = "method  crc     date  time  "
	sizeHeading   = "         compressed        uncompressed  ratio uncompressed_name\n"
)

func (r *reporter) list(result *gzfile.Result) {
	var heading, detail string
	if r.verbose {
		heading, detail = detailHeading, details(result)
	}
	if r.listed || r.quiet {
		heading = ""
	} else {
		heading += sizeHeading
	}
	r.listed = true
	fmt.Fprint(r.stdout, heading+detail+sizes(result.Totals, diagnostic.Escape(result.Output)))

	r.sum.Packed += result.Totals.Packed
	r.sum.Plain += result.Totals.Plain
	r.sum.Framing = result.Totals.Framing // gzip's total discounts only the last file's
}

func (r *reporter) listTotals() {
	if r.quiet || r.sum.Plain == 0 {
		return
	}
	indent := 0
	if r.verbose {
		indent = len(detailHeading)
	}
	fmt.Fprintf(r.stdout, "%*s%s", indent, "", sizes(r.sum, "(totals)"))
}

func details(result *gzfile.Result) string {
	method, sum := "defla", result.Totals.Sum
	switch {
	case result.Header.Format == format.LZW:
		method, sum = "compr", ^uint32(0)
	case result.Header.Stored:
		method = "store"
	}
	when := result.ModTime
	if when.IsZero() {
		when = time.Unix(0, 0)
	}
	return fmt.Sprintf("%s %08x %s ", method, sum, when.Local().Format("Jan _2 15:04"))
}

func sizes(t format.Totals, name string) string {
	return fmt.Sprintf("%19d %19d %s %s\n", t.Packed, t.Plain, ratio(t), name)
}
