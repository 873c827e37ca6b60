//go:build !unix

package progress

func inForeground(int) bool { return true }
