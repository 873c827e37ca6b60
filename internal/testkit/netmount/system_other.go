//go:build !linux

package netmount

import (
	"errors"
	"os"
	"syscall"
)

var errNeedsLinux = errors.New("network mounts need Linux")

func checkFUSE() error                      { return errNeedsLinux }
func childAttributes() *syscall.SysProcAttr { return nil }
func socketPair() (conn, *os.File, error)   { return nil, nil, errNeedsLinux }
func isMountpoint(string) bool              { return false }
