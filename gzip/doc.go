// Package gzip reads and writes the gzip format of RFC 1952, on all cores. It can take the
// place of compress/gzip, and of github.com/klauspost/pgzip: change the import path.
//
// A small stream is handled on the calling goroutine. A long one grows into work for
// a pool of GOMAXPROCS workers, which all streams of the process share.
//
// The workers only compute. The source and the destination are touched only during a call
// of a method, so a [Reader] or [Writer] that is dropped without Close leaks nothing.
// Each serves one goroutine at a time.
package gzip
