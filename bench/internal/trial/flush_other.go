//go:build !linux

package trial

// Flush does nothing where one file system cannot be written out alone.
func Flush(string) error { return nil }
