package soak

import "golang.org/x/sys/windows"

func freeRoom(dir string) (room, error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return room{}, err
	}
	var bytes uint64
	err = windows.GetDiskFreeSpaceEx(name, &bytes, nil, nil)
	return room{bytes: int64(bytes), files: -1}, err
}
