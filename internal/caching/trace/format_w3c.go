package trace

import (
	"cmp"
	"slices"
	"strings"
)

// A w3cLayout says where the fields of a W3C extended log are. An absent one is at -1.
type w3cLayout struct {
	fields                             int
	host, method, target, status, size int
	cloudFront                         bool
}

// parseW3CFields reads what follows "#Fields:". It returns nil unless the lines
// will tell what was asked for and how it was answered.
func parseW3CFields(directive string) *w3cLayout {
	names := strings.Fields(strings.ToLower(directive))
	find := func(choices ...string) int {
		for _, name := range choices {
			if i := slices.Index(names, name); i >= 0 {
				return i
			}
		}
		return -1
	}
	l := &w3cLayout{
		fields: len(names), host: find("cs-host", "cs(host)", "s-sitename"), method: find("cs-method"),
		target: find("cs-uri-stem", "cs-uri"), status: find("sc-status"), size: find("sc-bytes", "bytes"),
		cloudFront: find("x-edge-location") >= 0,
	}
	if l.target < 0 || l.status < 0 {
		return nil
	}
	return l
}

// parse takes no line if l is nil. CloudFront separates the fields with tabs, and IIS with spaces.
func (l *w3cLayout) parse(line string) (r request, ok bool) {
	if l == nil {
		return r, false
	}
	fields := strings.Split(line, "\t")
	if len(fields) == 1 {
		fields = splitAtSpaces(line)
	}
	if len(fields) != l.fields {
		return r, false
	}
	field := func(i int) string {
		if i < 0 {
			return ""
		}
		return strings.Trim(fields[i], `"`)
	}
	r = request{host: field(l.host), method: cmp.Or(field(l.method), "GET"), target: field(l.target)}
	if l.cloudFront { // it escapes the percent signs of a URL once more
		r.target = strings.ReplaceAll(r.target, "%25", "%")
	}
	ok = r.setAnswer(field(l.status), cmp.Or(field(l.size), "-"))
	if l.size < 0 {
		r.size = unknownSize
	}
	return r, ok
}

// splitAtSpaces keeps a quoted string together.
func splitAtSpaces(line string) (fields []string) {
	for line = strings.TrimLeft(line+" ", " "); line != ""; {
		end := strings.IndexByte(line, ' ')
		if line[0] == '"' {
			if closing := strings.Index(line[1:], `" `); closing >= 0 {
				end = closing + len(`""`)
			}
		}
		fields, line = append(fields, line[:end]), strings.TrimLeft(line[end:], " ")
	}
	return fields
}
