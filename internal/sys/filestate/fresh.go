package filestate

import (
	"io/fs"
	"os"
	"syscall"
)

// Network and FUSE file systems answer stat from a cache, for up to a minute on NFS,
// and so hide what another client has written. The functions below first make the
// kernel refresh that cache, and then let package os read it, since os.SameFile knows
// only the results of package os. Where no refresh can be asked for, they are plain.
//
// A FUSE server may have a second cache, which no stat bypasses. sshfs refreshes its
// own when the file is opened. rclone does so only after --dir-cache-time.

// FreshStat is f.Stat with the server's answer, not a cached one. Use it wherever a
// decision rests on "unchanged". It refreshes only a file that has a SyscallConn method.
func FreshStat(f interface{ Stat() (fs.FileInfo, error) }) (fs.FileInfo, error) {
	if conn, ok := f.(syscall.Conn); ok {
		if err := refreshOpen(conn); err != nil {
			var name string
			if named, ok := f.(interface{ Name() string }); ok {
				name = named.Name()
			}
			return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
		}
	}
	return f.Stat()
}

// FreshStatName is [os.Stat] with the server's answer.
func FreshStatName(name string) (fs.FileInfo, error) {
	if err := refreshName(name, true); err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return os.Stat(name)
}

// FreshLstatName is [os.Lstat] with the server's answer.
func FreshLstatName(name string) (fs.FileInfo, error) {
	if err := refreshName(name, false); err != nil {
		return nil, &fs.PathError{Op: "lstat", Path: name, Err: err}
	}
	return os.Lstat(name)
}
