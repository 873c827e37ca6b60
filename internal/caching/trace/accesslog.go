package trace

import (
	"net/url"
	"path"
	"strings"
)

// indexFile stands for whatever a server sends for a directory, so that the
// page counts as a file directly in it.
const indexFile = "index.html"

// A logEntry is the part of
//
//	host ident user [time] "request" status size "referrer" "agent"
//
// that tells what was read. Fields in front and behind may vary.
type logEntry struct {
	request, status string
	size            int64
}

func parseLogLine(line string) (logEntry, bool) {
	_, rest, found := strings.Cut(line, `] "`)
	// The request ends at the first quote that a status and a size follow:
	// old servers did not escape the quotes within it.
	for end := 0; found; end++ {
		i := strings.Index(rest[end:], `" `)
		if i < 0 {
			break
		}
		end += i
		status, after, _ := strings.Cut(rest[end+2:], " ")
		sizeField, _, _ := strings.Cut(after, " ")
		if sizeField == "-" {
			sizeField = "0"
		}
		isStatus := len(status) == 3 && strings.Trim(status, "0123456789") == ""
		if size, err := parseSize(sizeField); err == nil && isStatus {
			return logEntry{rest[:end], status, size}, true
		}
	}
	return logEntry{}, false
}

// file returns the path, below the document root, of the file that was sent.
// Only a GET that was answered with all or part of one sent any.
func (e logEntry) file() (name string, sent bool) {
	target, isGet := strings.CutPrefix(e.request, "GET ")
	if !isGet || (e.status != "200" && e.status != "206") {
		return "", false
	}
	if i := strings.LastIndex(target, " HTTP/"); i >= 0 {
		target = target[:i]
	}
	if i := strings.IndexAny(target, "?#"); i >= 0 {
		target = target[:i]
	}
	target = strings.TrimSpace(target)
	if _, afterScheme, isURL := strings.Cut(target, "://"); isURL && target[0] != '/' {
		_, target, _ = strings.Cut(afterScheme, "/")
	}
	// Servers log a byte that is not printable as \xhh.
	if decoded, err := url.PathUnescape(strings.ReplaceAll(target, `\x`, "%")); err == nil {
		target = decoded
	}
	name = path.Clean("/" + target)
	if name == "/" || strings.HasSuffix(target, "/") {
		name = path.Join(name, indexFile)
	}
	return name[1:], true
}
