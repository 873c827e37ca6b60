package trace

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

const (
	versionMark = "# headstart trace "
	version     = "1"
)

// traceLine takes a line if it is a read of a trace, a comment or a heading. A whole
// line of a log is none of these: it has no tab, or more than a number after the first.
func (p *parser) traceLine(line string) (taken bool, err error) {
	nameField, sizeField, hasTab := strings.Cut(line, "\t")
	if hasTab && p.w3c == nil {
		if size, ok := parseSize(sizeField); ok {
			name, err := unquote(nameField)
			if p.strict = p.strict || p.understood == 0; err == nil {
				p.Add(name, size)
				p.understood++
			}
			return true, err
		}
	}
	if found, marked := strings.CutPrefix(line, versionMark); marked {
		if p.strict = true; found != version {
			return true, fmt.Errorf("the trace is of version %.10q, and only %s is known: use a newer headstart", found, version)
		}
	}
	isComment := strings.HasPrefix(strings.TrimLeft(line, " \t"), "#")
	return isComment || (hasTab && p.understood == 0 && sizeHeading().MatchString(bare(sizeField))), nil
}

// faultOf says what is wrong with a line that no format takes.
func faultOf(line string) error {
	if _, sizeField, hasTab := strings.Cut(line, "\t"); hasTab {
		return fmt.Errorf("the size %.40q is not a whole number of bytes, such as 8192", sizeField)
	}
	return fmt.Errorf("%.60q is neither path<TAB>size nor a line of an access log", line)
}

// bare strips the padding and quotes that a spreadsheet may put around a field.
func bare(field string) string { return strings.Trim(field, " \t\u00a0\"") }

// sizeHeading matches the title of a column of sizes, unless it names another unit than bytes.
var sizeHeading = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(size|bytes|size[\W_]*(in[\W_])?(b|bytes)\W?)$`)
})

// parseSize takes only digits: 1.234 and 1,234 mean different things in different places.
func parseSize(field string) (size int64, ok bool) {
	n, err := strconv.ParseUint(bare(field), 10, 63)
	return int64(n), err == nil
}

func unquote(field string) (string, error) {
	name := strings.TrimSpace(field)
	if strings.HasPrefix(name, `"`) {
		var err error
		if name, err = strconv.Unquote(name); err != nil {
			return "", fmt.Errorf("the path %.60q has an unclosed quote or a bad escape", field)
		}
	}
	if name == "" {
		return "", errors.New("the path is empty")
	}
	return name, nil
}
