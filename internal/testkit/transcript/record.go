package transcript

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/diff"
)

// longestShown is the most content that a difference spells out.
const longestShown = 4 << 10

// record is a readable account of all that one run of a transcript did.
type record struct {
	text     strings.Builder
	workDir  string
	complete bool
}

func (r *record) add(title string, content []byte) {
	if format, plain := unpack(content); format != "" {
		title, content = title+" ("+format+")", plain
	}
	fmt.Fprintln(&r.text, title)
	if len(content) > longestShown {
		fmt.Fprintf(&r.text, "\t%d bytes, SHA-256 %x\n", len(content), sha256.Sum256(content))
		return
	}
	for line := range bytes.Lines(content) {
		fmt.Fprintf(&r.text, "\t%q\n", line)
	}
}

// unpack decodes sound gzip or zlib data, whose bytes differ between encoders.
func unpack(content []byte) (format string, plain []byte) {
	var decoder io.Reader
	var err error
	format = "gzip"
	if decoder, err = gzip.NewReader(bytes.NewReader(content)); err != nil {
		format = "zlib"
		decoder, err = zlib.NewReader(bytes.NewReader(content))
	}
	if err == nil {
		plain, err = io.ReadAll(decoder)
	}
	if err != nil {
		return "", nil
	}
	return format, plain
}

// finish adds the files left in workDir.
func (r *record) finish(workDir string, complete bool) {
	r.workDir, r.complete = workDir, complete
	_ = filepath.WalkDir(workDir, func(path string, entry fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = entry.Info()
		}
		if err != nil {
			r.add(err.Error(), nil)
			return nil
		}
		var content []byte
		if info.Mode().IsRegular() {
			content, _ = os.ReadFile(path) // an unreadable file counts by its mode
		} else if target, err := os.Readlink(path); err == nil {
			content = []byte(target)
		}
		r.add(fmt.Sprintf("%v %q", info.Mode(), path), content)
		return nil
	})
}

func (r *record) bytes() []byte {
	return []byte(strings.ReplaceAll(r.text.String(), r.workDir, "$WORK"))
}

func (r *record) diff(incumbent *record) string {
	return string(diff.Diff("incumbent", incumbent.bytes(), "ours", r.bytes()))
}
