//go:build !linux && !darwin && !freebsd && !windows

package soak

import "errors"

func freeRoom(string) (room, error) { return room{}, errors.ErrUnsupported }
