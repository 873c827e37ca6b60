package prefetch

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// assumedMemory stands in where the system does not say.
const assumedMemory = 512 * mib

func availableMemory() int64 {
	if runtime.GOOS != "linux" {
		return assumedMemory
	}
	return linuxMemory(os.DirFS("/"))
}

// linuxMemory returns the least of what the machine and each cgroup around the process
// have left. A cgroup's page cache counts as left, for it gives way to new reads.
func linuxMemory(root fs.FS) int64 {
	const noLimit = 1 << 60 // cgroups of version 1 write a huge number for none
	available := int64(assumedMemory)
	if kibibytes, ok := readNumber(root, "proc/meminfo", "MemAvailable:"); ok {
		available = kibibytes * kib
	}
	cgroups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(cgroups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, limits, used := "sys/fs/cgroup", []string{"memory.max", "memory.high"}, "anon"
		if slices.Contains(strings.Split(fields[1], ","), "memory") {
			mount, limits, used = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}, "total_rss"
		} else if fields[1] != "" {
			continue
		}
		// Up to the root, which in a container is the container's own cgroup.
		for dir := path.Join("/", fields[2]); ; dir = path.Dir(dir) {
			for _, name := range limits {
				if limit, ok := readNumber(root, path.Join(mount, dir, name), ""); ok && limit < noLimit {
					taken, _ := readNumber(root, path.Join(mount, dir, "memory.stat"), used+" ")
					available = min(available, max(limit-taken, 0))
				}
			}
			if dir == "/" {
				break
			}
		}
	}
	return available
}

// readNumber returns the number after label on the first line that starts with it.
func readNumber(root fs.FS, name, label string) (int64, bool) {
	text, _ := fs.ReadFile(root, name)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(digits, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
