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

// addLine takes a line of either kind. They cannot be confused, since servers
// escape the tabs in what they log.
func (t *Trace) addLine(line string) error {
	line = strings.TrimRight(line, " \t")
	nameField, sizeField, hasTab := strings.Cut(line, "\t")
	size, sizeErr := parseSize(sizeField)
	switch {
	case sizeErr == nil:
		name, err := unquote(nameField)
		if err == nil {
			t.Add(name, size)
		}
		return err
	case strings.HasPrefix(line, versionMark) && line != versionMark+version:
		found := line[len(versionMark):]
		return fmt.Errorf("the trace is of version %.10q, and only %s is known: use a newer headstart", found, version)
	case strings.HasPrefix(strings.TrimLeft(line, " \t"), "#"):
		return nil
	case hasTab && len(t.Reads) == 0 && sizeHeading().MatchString(bare(sizeField)):
		return nil
	}
	if entry, ok := parseLogLine(line); ok {
		if name, sent := entry.file(); sent {
			t.Add(name, entry.size)
		} else {
			t.Skipped++
		}
		return nil
	}
	if hasTab {
		return sizeErr
	}
	return fmt.Errorf("%.60q is neither path<TAB>size nor a line of an access log in the common or combined format", line)
}

// bare strips the padding and quotes that a spreadsheet may put around a field.
func bare(field string) string { return strings.Trim(field, " \t\u00a0\"") }

// sizeHeading matches the title of a column of sizes, unless it names another unit than bytes.
var sizeHeading = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(size|bytes|size[\W_]*(in[\W_])?(b|bytes)\W?)$`)
})

// parseSize takes only digits: 1.234 and 1,234 mean different things in different places.
func parseSize(field string) (int64, error) {
	size, err := strconv.ParseUint(bare(field), 10, 63)
	if err != nil {
		return 0, &sizeError{field}
	}
	return int64(size), nil
}

// A sizeError is worded only when it is shown, since every line of a log makes one.
type sizeError struct{ field string }

func (e *sizeError) Error() string {
	return fmt.Sprintf("the size %.40q is not a whole number of bytes, such as 8192", e.field)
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
