package gzfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/format"
)

var (
	gzipSuffixes = []string{".gz", ".z", ".taz", ".tgz", "-gz", "-z", "_z"}
	// gzip knows none of these: it compresses such a file, and -dr passes it by.
	// So they count only in a file that is named to be decoded.
	pigzSuffixes = []string{".zz", "-zz", ".zip"}
	allSuffixes  = slices.Concat(gzipSuffixes, pigzSuffixes)
)

// compressedSuffix returns the longest ending of name that marks it as
// compressed, in any letter case, or "".
func (o *Options) compressedSuffix(name string, walked bool) (found string) {
	try := func(suffix string) {
		stem := len(name) - len(suffix)
		if len(suffix) > len(found) && stem > 0 && !os.IsPathSeparator(name[stem-1]) && equalFoldASCII(name[stem:], suffix) {
			found = name[stem:]
		}
	}
	try(o.Suffix)
	known := gzipSuffixes
	if o.Action != Compress && !walked {
		known = allSuffixes
	}
	for _, suffix := range known {
		try(suffix)
	}
	return found
}

// alternatives returns what a missing file may stand for. Like gzip, we take f
// for f.gz when decoding.
func (o *Options) alternatives(name string) []string {
	if o.Action == Compress || o.compressedSuffix(name, false) != "" {
		return nil
	}
	names := []string{name + o.Suffix}
	for _, suffix := range []string{".gz", ".z", "-z", ".Z"} {
		if suffix != o.Suffix {
			names = append(names, name+suffix)
		}
	}
	return names
}

// equalFoldASCII compares bytes. strings.EqualFold takes all invalid UTF-8 as equal.
func equalFoldASCII(a, b string) bool {
	lower := func(c byte) byte {
		if 'A' <= c && c <= 'Z' {
			return c + 'a' - 'A'
		}
		return c
	}
	return slices.EqualFunc([]byte(a), []byte(b), func(x, y byte) bool { return lower(x) == lower(y) })
}

// outputName returns the name of a file's output, or why its name rules it out.
func (o *Options) outputName(name string, walked bool) (string, *Problem) {
	if o.ToStdout && o.hasOutput() {
		return StdoutName, nil
	}
	suffix := o.compressedSuffix(name, walked)
	stem := strings.TrimSuffix(name, suffix)
	switch {
	case o.Action == Compress && suffix != "" && !o.Force:
		return "", &Problem{Notice, name, Remark(" already has " + suffix + " suffix -- unchanged")}
	case o.Action == Compress:
		return name + o.Suffix, nil
	case suffix == "" && (o.Action == Decompress || o.Recursive):
		return "", &Problem{Notice, name, ErrUnknownSuffix}
	case equalFoldASCII(suffix, ".tgz"), equalFoldASCII(suffix, ".taz"):
		return stem + ".tar", nil
	}
	return stem, nil
}

// restoredName puts the last part of a stored name beside the usual output. A
// name that could lead anywhere else is not used.
func restoredName(usual string, h format.Header) string {
	_, base := filepath.Split(h.Name)
	unnamed := h.Format == format.Zip && base == "-"
	if unnamed || base == "." || strings.Contains(base, "\x00") || !filepath.IsLocal(base) {
		return usual
	}
	dir, _ := filepath.Split(usual)
	return dir + base
}
