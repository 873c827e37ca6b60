package trace

import (
	"net/url"
	"path"
	"strings"
)

const (
	// indexFile stands for whatever a server sends for a directory, so that the
	// page counts as a file directly in it.
	indexFile = "index.html"

	statusOK      = "200"
	statusPartial = "206"
	unknownSize   = -1
)

// A request is what a line of a log tells, in any format.
type request struct {
	host           string // may be empty, and may have a port
	method, target string
	status         string
	size           int64
}

// logFormats are the formats that a line shows by itself, the cheapest to rule out first.
var logFormats = []func(line string) (request, bool){parseJSON, parseCommon, parseS3, parseLoadBalancer}

// setRequestLine takes the method and target from a line such as "GET /a HTTP/1.1".
func (r *request) setRequestLine(line string) {
	r.method, r.target, _ = strings.Cut(line, " ")
	if i := strings.LastIndex(r.target, " HTTP/"); i >= 0 {
		r.target = r.target[:i]
	}
}

// setAnswer reports whether the fields are a status and a size. Logs write "-" for no bytes.
func (r *request) setAnswer(status, size string) (ok bool) {
	if size == "-" {
		size = "0"
	}
	r.status = status
	r.size, ok = parseSize(size)
	return ok && len(status) == 3 && isDigits(status)
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// file returns the path, below the document root, of the file that was sent.
// Only a GET that was answered with all or part of one sent any.
func (r request) file() (name string, sent bool) {
	if r.method != "GET" || (r.status != statusOK && r.status != statusPartial) {
		return "", false
	}
	target := r.target
	if i := strings.IndexAny(target, "?#"); i >= 0 {
		target = target[:i]
	}
	_, target = splitURL(strings.TrimSpace(target))
	target = unescape(target)
	name = path.Clean("/" + target)
	if name == "/" || strings.HasSuffix(target, "/") {
		name = path.Join(name, indexFile)
	}
	return name[1:], true
}

// splitURL separates the host, if the target is a whole URL.
func splitURL(target string) (host, rest string) {
	if _, afterScheme, isURL := strings.Cut(target, "://"); isURL && target[0] != '/' {
		host, rest, _ = strings.Cut(afterScheme, "/")
		return host, "/" + rest
	}
	return "", target
}

// unescape decodes %hh, and the \xhh that servers log for a byte that is not printable.
func unescape(target string) string {
	if decoded, err := url.PathUnescape(strings.ReplaceAll(target, `\x`, "%")); err == nil {
		return decoded
	}
	return target
}

// hostName gives one spelling to a host, on whichever port it was reached. Clients
// choose what some logs record here, so one that is no file name counts as none.
func hostName(host string) string {
	if i := strings.LastIndexByte(host, ':'); i >= 0 && isDigits(host[i+1:]) {
		host = host[:i]
	}
	if host == "-" || strings.Contains(host, "/") {
		return ""
	}
	return strings.ToLower(strings.TrimRight(host, "."))
}
