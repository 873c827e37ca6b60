//go:build linux || darwin || freebsd

package soak

import "golang.org/x/sys/unix"

//nolint:unconvert // the fields' types differ between systems
func freeRoom(dir string) (room, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(dir, &stat); err != nil {
		return room{}, err
	}
	free := room{bytes: int64(stat.Bavail) * int64(stat.Bsize), files: int64(stat.Ffree)}
	if stat.Files == 0 { // as on btrfs, which makes inodes on demand
		free.files = -1
	}
	return free, nil
}
