//go:build !unix

package prefetch

func spareDescriptors() int { return maxFilesAhead }
