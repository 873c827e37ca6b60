package dirlist

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

const (
	// The offsets in struct linux_dirent64, which is the same on every CPU. The inode comes first.
	lengthAt, typeAt, nameAt = 16, 18, 19
	// unknownInode is what a FUSE file system lists if it keeps no numbers.
	unknownInode = 1<<32 - 1
	// typeShift turns the S_IF bits of a mode into a DT_ type.
	typeShift = 12
)

var types = map[byte]fs.FileMode{
	unix.DT_DIR:  fs.ModeDir,
	unix.DT_LNK:  fs.ModeSymlink,
	unix.DT_FIFO: fs.ModeNamedPipe,
	unix.DT_SOCK: fs.ModeSocket,
	unix.DT_BLK:  fs.ModeDevice,
	unix.DT_CHR:  fs.ModeDevice | fs.ModeCharDevice,
}

func read(dir *os.File) (entries []Entry, err error) {
	defer runtime.KeepAlive(dir)
	fd, buffer := int(dir.Fd()), make([]byte, 32<<10)
	for {
		n, err := unix.Getdents(fd, buffer)
		switch {
		case errors.Is(err, unix.EINTR):
			continue
		case err != nil:
			return nil, &fs.PathError{Op: "readdir", Path: dir.Name(), Err: err}
		case n == 0:
			return entries, nil
		}
		for records := buffer[:n]; len(records) > 0; {
			length := binary.NativeEndian.Uint16(records[lengthAt:])
			entry, listed, err := parse(fd, records[:length])
			if err != nil {
				return nil, &fs.PathError{Op: "lstat", Path: dir.Name() + "/" + entry.Name, Err: err}
			} else if listed {
				entries = append(entries, entry)
			}
			records = records[length:]
		}
	}
}

// parse asks for a stat only where the file system's listing leaves something out.
func parse(dir int, record []byte) (entry Entry, listed bool, err error) {
	kind := record[typeAt]
	entry = Entry{Name: unix.ByteSliceToString(record[nameAt:]), Inode: binary.NativeEndian.Uint64(record)}
	if entry.Name == "." || entry.Name == ".." {
		return entry, false, nil
	}
	if kind == unix.DT_UNKNOWN || entry.Inode == unknownInode {
		var st unix.Stat_t
		for err = unix.EINTR; errors.Is(err, unix.EINTR); {
			err = unix.Fstatat(dir, entry.Name, &st, unix.AT_SYMLINK_NOFOLLOW)
		}
		switch {
		case err == nil:
			kind, entry.Inode = byte(st.Mode&unix.S_IFMT>>typeShift), st.Ino
		case errors.Is(err, unix.ENOENT): // removed meanwhile
			return entry, false, nil
		case kind == unix.DT_UNKNOWN:
			return entry, false, err
		}
	}
	entry.Type = types[kind]
	return entry, true, nil
}
