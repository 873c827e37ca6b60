//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"bytes"
	"context"
	"encoding/gob"
	"os"
	"strings"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// A mount is controlled by an ioctl on its top directory. That needs no socket to
// find, guard or clean up, works on a read-only mount, and the kernel vouches for
// the caller. One buffer carries a request in and a reply out, both in gob.
const (
	bufferSize = 8<<10 - 1 // the most that an ioctl's number can state on every CPU
	// namesRoom is what a reply has left for names: one of any length, or several.
	namesRoom = unix.PathMax
	// lengthPrefix is the most that gob adds to such a name.
	lengthPrefix = 3
	protocol     = 1
	// controlCall is _IOWR('h', protocol, bufferSize), whose direction bits are 3<<30 on every CPU.
	controlCall = 3<<30 | bufferSize<<16 | 'h'<<8 | protocol
)

type request struct {
	Change Change
	After  string // list the priority directories that follow this one
}

type reply struct {
	Failure string
	State   State
	More    bool // priority directories were left out
}

// Ioctl answers the owner's requests.
func (n *node) Ioctl(ctx context.Context, _ fs.FileHandle, call uint32, _ uint64, input, output []byte) (int32, syscall.Errno) {
	if call != controlCall || !n.IsRoot() {
		return 0, syscall.ENOTTY
	}
	if caller, ok := fuse.FromContext(ctx); !ok || caller.Uid != n.server.owner {
		return 0, syscall.EPERM
	}
	var req request
	if err := gob.NewDecoder(bytes.NewReader(input)).Decode(&req); err != nil {
		return 0, syscall.EINVAL
	}
	return 0, errnoOf(encode(output, n.server.answer(req)))
}

func (s *Server) answer(req request) reply {
	if err := s.apply(req.Change); err != nil {
		return reply{Failure: diagnostic.Cause(err)}
	}
	r, room := reply{State: State{Stats: s.config.Cache.Stats(), Process: os.Getpid()}}, namesRoom
	if s.config.Flush != nil {
		if err := s.config.Flush(); err != nil {
			r.State.TraceFailure = diagnostic.Cause(err)
		}
	}
	for _, dir := range s.config.Cache.PriorityDirs() {
		if dir <= req.After {
			continue
		}
		room -= len(dir) + lengthPrefix
		if room < 0 && r.State.PriorityDirs != nil {
			r.More = true
			break
		}
		r.State.PriorityDirs = append(r.State.PriorityDirs, dir)
	}
	return r
}

func (s *Server) apply(change Change) error {
	switch {
	case change.Add != "":
		return s.config.Cache.AddPriorityDir(s.inSource(change.Add))
	case change.Remove != "":
		return s.config.Cache.RemovePriorityDir(s.inSource(change.Remove))
	case change.SetSmax:
		return s.config.Cache.SetSmax(change.Smax)
	}
	return nil
}

// inSource lets a directory be named by its absolute path in the mount as well.
func (s *Server) inSource(dir string) string {
	if rest, ok := strings.CutPrefix(dir+"/", s.config.Mountpoint+"/"); ok {
		return strings.TrimSuffix("./"+rest, "/")
	}
	return dir
}

func encode[T request | reply](buffer []byte, value T) error {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(value); err != nil {
		return err
	}
	if copy(buffer, encoded.Bytes()) < encoded.Len() {
		return syscall.ENAMETOOLONG
	}
	return nil
}
