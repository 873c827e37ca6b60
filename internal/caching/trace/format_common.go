package trace

import (
	"net/netip"
	"strings"
)

// parseCommon reads the common format and those that extend it at either end:
//
//	[vhost:port] client ident user [time] "request" status size ["referrer" "agent"]
func parseCommon(line string) (r request, ok bool) {
	const requestStart = `] "`
	front, rest, found := strings.Cut(line, requestStart)
	// The request ends at the first quote that a status and a size follow:
	// old servers did not escape the quotes within it.
	for end := 0; found; end++ {
		i := strings.Index(rest[end:], `" `)
		if i < 0 {
			break
		}
		end += i
		status, after, _ := strings.Cut(rest[end+2:], " ")
		size, _, _ := strings.Cut(after, " ")
		if r.setAnswer(status, size) {
			r.setRequestLine(rest[:end])
			r.host = virtualHost(front)
			// A second start means that half a line has run into the next one.
			return r, !strings.Contains(rest[:end], requestStart)
		}
	}
	return r, false
}

// virtualHost returns the field before the client, if that names a host. Other
// things stand there too: a proxy's address, syslog's "nginx:", or the client
// itself when the user's name has a space.
func virtualHost(front string) string {
	front = front[:max(strings.LastIndex(front, " ["), 0)]
	var host, client, ident, user string
	for field := range strings.FieldsSeq(front) {
		host, client, ident, user = client, ident, user, field
	}
	if host == "" || client == "-" || ident != "-" {
		return ""
	}
	const hostLetters = "abcdefghijklmnopqrstuvwxyz0123456789.-_"
	if _, err := netip.ParseAddr(host); err == nil || strings.Trim(hostName(host), hostLetters) != "" {
		return ""
	}
	return host
}
