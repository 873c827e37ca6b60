// Package gzip reads and writes the gzip format of RFC 1952, on all cores. It can take the
// place of compress/gzip: change the import path. So it can for github.com/klauspost/pgzip,
// except for ConstantCompression, which is [HuffmanOnly], and Writer.UncompressedSize.
//
// [BuildIndex] and [NewReaderAt] read any part of a file without decoding the rest.
//
// A small stream is handled on the calling goroutine. A long one grows into work for
// a pool of GOMAXPROCS workers, which all streams of the process share.
//
// The workers only compute. The source and the destination are touched only during a call
// of a method, so a [Reader] or [Writer] that is dropped without Close leaks nothing.
// Each serves one goroutine at a time.
package gzip
