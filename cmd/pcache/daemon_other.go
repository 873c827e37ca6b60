//go:build !linux

package main

// daemonize stays in the foreground, where the mount says that it needs Linux.
func daemonize(run func(ready func() error) error) error { return run(func() error { return nil }) }
