package trace

import (
	"strings"
	"time"
)

// parseS3 reads Amazon S3's server access log. The bucket stands for the host.
//
//	owner bucket [time] client requester id operation key "request" status error size ...
func parseS3(line string) (r request, ok bool) {
	front, rest, _ := strings.Cut(line, " [")
	_, rest, _ = strings.Cut(rest, "] ")
	names, fields := strings.Fields(front), strings.SplitN(rest, " ", 6)
	if len(names) != 2 || len(fields) != 6 || strings.Count(fields[3], ".") < 2 {
		return r, false
	}
	operation, key, rest := fields[3], fields[4], fields[5]
	// What S3 does by itself, such as expiring an object, has no request and no status.
	if strings.HasPrefix(rest, "- ") || strings.HasPrefix(rest, `"-" `) {
		return r, true
	}
	_, rest, _ = strings.Cut(rest, `" `)
	answer := strings.SplitN(rest, " ", 4)
	if operation == "REST.GET.OBJECT" || operation == "WEBSITE.GET.OBJECT" {
		r.method = "GET"
	}
	r.host, r.target = names[1], "/"+key
	ok = len(answer) == 4 && r.setAnswer(answer[0], answer[2])
	return r, ok
}

// parseLoadBalancer reads the logs of AWS's application and classic load balancers.
// The latter have no type.
//
//	[type] time balancer client target 3×seconds status target-status received sent "request" ...
func parseLoadBalancer(line string) (r request, ok bool) {
	const afterType = 11
	front, rest, _ := strings.Cut(line, ` "`)
	fields := strings.Fields(front)
	requestLine, _, closed := strings.Cut(rest, `"`)
	if !closed || (len(fields) != afterType && len(fields) != afterType+1) {
		return r, false
	}
	fields = fields[len(fields)-afterType:]
	if _, err := time.Parse(time.RFC3339, fields[0]); err != nil {
		return r, false
	}
	r.setRequestLine(requestLine)
	r.host, r.target = splitURL(r.target)
	status, sent := fields[7], fields[10]
	ok = status == "-" || r.setAnswer(status, sent) // a TCP listener has no status
	return r, ok
}
