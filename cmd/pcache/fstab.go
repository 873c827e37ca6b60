package main

import (
	"slices"
	"strings"
)

// genericOptions are those that mount(8) acts on itself, or passes to every file
// system. None changes a mount that is always read-only, nosuid and nodev.
var genericOptions = strings.Fields(`defaults ro rw suid nosuid dev nodev exec auto noauto
	user nouser users owner group nofail _netdev atime noatime diratime nodiratime relatime norelatime
	strictatime nostrictatime lazytime nolazytime async sync dirsync comment`)

// fromFstab rewrites the command line with which mount(8) runs us, through
// mount.fuse, for the type fuse.pcache. It returns any other as it is.
//
//	SOURCE MOUNTPOINT -o rw,cache-size=1G  =>  mount --daemon --cache-size=1G -- SOURCE MOUNTPOINT
func fromFstab(args []string) []string {
	if len(args) != 4 || args[2] != "-o" || !strings.HasPrefix(args[0], "/") {
		return args
	}
	rewritten := []string{mountCommand.Name, "--daemon"}
	for option := range strings.SplitSeq(args[3], ",") {
		name, value, hasValue := strings.Cut(option, "=")
		if name == "" || slices.Contains(genericOptions, name) || strings.HasPrefix(strings.ToLower(name), "x-") {
			continue
		}
		flag := "--" + strings.ReplaceAll(name, "_", "-") // FUSE users know allow_other
		if hasValue {
			flag += "=" + value
		}
		rewritten = append(rewritten, flag)
	}
	return append(rewritten, "--", args[0], args[1])
}
