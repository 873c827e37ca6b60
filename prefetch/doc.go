// Package prefetch reads ahead of a consumer, so that computing and waiting for
// storage overlap. It works on one file, any [io.ReaderAt], any [io.Reader], or a
// [List] of files in order.
//
// The prefetcher and the consumer each have a position. The prefetcher reads
// [Options.SSDistance] bytes, waits for as long as it is more than
// [Options.Limit] ahead, and takes the next step. So it is never more than
// Limit + SSDistance ahead:
//
//	           consumer                      prefetcher
//	───────────────┼────────── limit ─────────┼── step ──┤
//	   consumed          arrived, or on its way
//
// Up to [Options.Depth] reads are in flight at once, which is what pays on
// storage with a long round trip. While the prefetcher waits it uses no CPU and
// no goroutine; the consumer's progress starts it again.
//
// Whatever Options leaves at zero is found by measuring. A file is read plainly
// at first. When the consumer has to wait, a wider setting is tried, and kept
// only if throughput rose.
package prefetch
