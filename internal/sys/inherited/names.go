package inherited

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// To the caller, /dev/fd/3 means the descriptor 3 that it passed. If it passed none, the
// name must not exist. But the Go runtime keeps files open, and so do we while reading
// ahead, and the system would hand out one of those. The functions here refuse such names.
// Only a symbolic link costs them more system calls than package os makes.

// mostLinks is how many symbolic links Linux follows in one name.
const mostLinks = 40

// Check returns the error of a missing file if name, or a symbolic link that it leads
// through, stands for a descriptor that the caller did not pass.
func Check(name string) error {
	for path, links := name, 0; links <= mostLinks; links++ {
		// Nothing is cleaned, since ".." after a link is not lexical.
		dir, base := filepath.Split(path)
		if namesOwnDescriptor(path) || isNumber(base) && namesOwnDescriptor(resolve(dir)+"/"+base) {
			return missing(name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + target
		}
	}
	return nil
}

// Lstat is os.Lstat, for a name that passes Check.
func Lstat(name string) (fs.FileInfo, error) {
	if namesOwnDescriptor(name) {
		return nil, missing(name)
	}
	return os.Lstat(name)
}

// Stat is os.Stat, for a name that passes Check.
func Stat(name string) (fs.FileInfo, error) {
	info, err := Lstat(name)
	if err != nil || info.Mode()&(fs.ModeSymlink|fs.ModeIrregular) == 0 { // Windows has irregular links
		return info, err
	}
	if err := Check(name); err != nil {
		return nil, err
	}
	return os.Stat(name)
}

// Open is os.Open, for a name that passes Check.
func Open(name string) (*os.File, error) {
	if !namesOwnDescriptor(name) {
		// The systems disagree on the error that says "this is a link".
		if f, err := os.OpenFile(name, os.O_RDONLY|noFollow, 0); err == nil {
			return f, nil
		}
	}
	if err := Check(name); err != nil {
		return nil, err
	}
	return os.Open(name)
}

func missing(name string) error { return &fs.PathError{Op: "open", Path: name, Err: syscall.ENOENT} }

// namesOwnDescriptor reports whether path is spelled as a descriptor of this process, or a
// file below one, that the caller did not pass.
func namesOwnDescriptor(path string) bool {
	dir, rest, _ := strings.Cut(path, "/fd/")
	number, _, _ := strings.Cut(rest, "/")
	if !isNumber(number) {
		return false
	}
	process, _, _ := strings.Cut(filepath.Clean(dir), "/task/")
	switch process {
	case "/dev", "/proc/self", "/proc/thread-self":
	default:
		if !strings.HasPrefix(process, "/proc/") || process != resolve("/proc/self") {
			return false
		}
	}
	fd, err := strconv.Atoi(number)
	return err == nil && !passed(fd)
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// resolve returns a directory's absolute name without links, or "" if it has none.
func resolve(dir string) string {
	if !filepath.IsAbs(dir) {
		workDir, _ := syscall.Getwd() // os.Getwd may answer with a name that has links
		dir = workDir + "/" + dir
	}
	dir, _ = filepath.EvalSymlinks(dir)
	return dir
}
