package replace

import (
	"bufio"
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// identify prefers the mount table to statfs, which on a network mount is a
// request that some servers take long to answer.
func identify(dir string, device uint64) traits {
	if unix.Major(device) != 0 { // a block device
		return traits{}
	}
	kind, source := findMount(device)
	kind, server, _ := strings.Cut(kind, ".")
	switch kind {
	case "overlay", "tmpfs", "ramfs", "btrfs", "zfs", "bcachefs":
		return traits{}
	case "nfs", "nfs4", "cifs", "smb3", "ceph", "lustre":
		return traits{remote: true, hasRename: true}
	case "fuse", "virtiofs":
		// Mountpoint for Amazon S3 also refuses removals by default, so a temporary
		// file that showed the lack of rename would stay.
		return traits{remote: true, fuse: true, lacksRename: source == "mountpoint-s3", hasRename: server == "sshfs" || server == "rclone"}
	case "": // a subvolume has a device of its own, or there is no /proc
		var stat unix.Statfs_t
		_ = unix.Statfs(dir, &stat)
		return traits{remote: uint32(stat.Type) != unix.BTRFS_SUPER_MAGIC, fuse: uint32(stat.Type) == unix.FUSE_SUPER_MAGIC}
	}
	return traits{remote: true}
}

// findMount looks a device up in the mount table, whose lines read
//
//	ID PARENT MAJOR:MINOR ROOT MOUNTPOINT OPTIONS... - KIND SOURCE OPTIONS
func findMount(device uint64) (kind, source string) {
	table, err := os.Open("/proc/self/mountinfo")
	if err != nil {
		return "", ""
	}
	defer func() { _ = table.Close() }()
	wanted := fmt.Sprintf("%d:%d", unix.Major(device), unix.Minor(device))
	lines := bufio.NewScanner(table)
	lines.Buffer(nil, 1<<20) // an overlay lists all of its layers
	for lines.Scan() {
		mount, fileSystem, _ := strings.Cut(lines.Text(), " - ")
		if fields := strings.SplitN(mount, " ", 4); len(fields) == 4 && fields[2] == wanted {
			kind, rest, _ := strings.Cut(fileSystem, " ")
			source, _, _ = strings.Cut(rest, " ")
			return kind, source
		}
	}
	return "", ""
}
