//go:build !linux && !darwin && !freebsd

package replace

func identify(string, uint64) traits { return traits{remote: true} }
