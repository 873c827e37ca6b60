//go:build darwin || freebsd

package replace

import "golang.org/x/sys/unix"

func identify(dir string, _ uint64) traits {
	var stat unix.Statfs_t
	return traits{remote: unix.Statfs(dir, &stat) != nil || stat.Flags&unix.MNT_LOCAL == 0}
}
