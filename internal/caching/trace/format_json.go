package trace

import (
	"cmp"
	"encoding/json"
	"strings"
)

// A jsonLine has the names of Caddy's log, and those of nginx's variables.
type jsonLine struct {
	Request       jsonRequest `json:"request"`
	RequestMethod scalar      `json:"request_method"`
	Method        scalar      `json:"method"`
	RequestURI    scalar      `json:"request_uri"`
	URI           scalar      `json:"uri"`
	Status        scalar      `json:"status"`
	BodyBytesSent scalar      `json:"body_bytes_sent"`
	BytesSent     scalar      `json:"bytes_sent"`
	Size          scalar      `json:"size"`
	Host          scalar      `json:"host"`
	HTTPHost      scalar      `json:"http_host"`
	ServerName    scalar      `json:"server_name"`
}

// A scalar is the text of a string or a number. Any other value leaves it empty.
type scalar string

func (s *scalar) UnmarshalJSON(value []byte) error {
	switch first := value[0]; {
	case first == '"':
		return json.Unmarshal(value, (*string)(s))
	case '0' <= first && first <= '9':
		*s = scalar(value)
	}
	return nil
}

// A jsonRequest is an object in Caddy's log, and a request line in nginx's.
type jsonRequest struct {
	line  scalar
	parts struct{ Host, Method, URI scalar }
}

func (r *jsonRequest) UnmarshalJSON(value []byte) error {
	if value[0] == '{' {
		return json.Unmarshal(value, &r.parts)
	}
	return r.line.UnmarshalJSON(value)
}

func parseJSON(line string) (r request, ok bool) {
	if !strings.HasSuffix(line, "}") {
		return r, false
	}
	// Caddy's console format has the time and the level before the object.
	if i := strings.Index(line, "\t{"); i >= 0 && line[0] != '{' {
		line = line[i:]
	}
	// Without escape=json, nginx writes \xhh, which JSON does not allow.
	var j jsonLine
	if json.Unmarshal([]byte(line), &j) != nil && json.Unmarshal([]byte(strings.ReplaceAll(line, `\x`, "%")), &j) != nil {
		return r, false
	}
	r.setRequestLine(string(j.Request.line))
	caddy := j.Request.parts
	r.host = string(cmp.Or(caddy.Host, j.Host, j.HTTPHost, j.ServerName))
	r.method = string(cmp.Or(caddy.Method, scalar(r.method), j.RequestMethod, j.Method, "GET"))
	r.target = string(cmp.Or(caddy.URI, scalar(r.target), j.RequestURI, j.URI))
	size := cmp.Or(j.BodyBytesSent, j.Size, j.BytesSent)
	ok = r.setAnswer(string(j.Status), string(cmp.Or(size, "-")))
	if size == "" {
		r.size = unknownSize
	}
	// A request that the server could not parse has no target, but then it was refused.
	return r, ok && (r.target != "" || r.status >= "400")
}
