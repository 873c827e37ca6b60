// Package prefetch reads ahead of a consumer, so that computing and waiting for
// storage overlap.
//
// [Open] reads a named file, [NewReader] any [io.Reader] and [NewReaderAt] any
// [io.ReaderAt]. Each returns a [Reader], which gives the bytes of its source
// in order. A [List] does so for many files, and reads the next ones while the
// current one is consumed. The zero [Options] suit most uses.
//
// # How far it reads ahead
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
// storage with a long round trip. Where each open file is one stream from a server,
// [Options.Streams] descriptors read different parts of it instead. While the
// prefetcher waits it uses no CPU and no goroutine; the consumer's progress starts it again.
//
// The rule is from "Disk Access Speed up Using Prefetching Thread" by Fukayama, Sugita,
// Hiruta and Yamana.
//
// Whatever Options leaves at zero is found by measuring. A file is read plainly
// at first. When the consumer has to wait, a wider setting is tried, and kept
// only if throughput rose. Which settings that leads to is not promised: it
// differs between runs, and may change between versions.
//
// # What a source must allow
//
// The source is called from other goroutines than the consumer's. If it is read
// at offsets, its ReadAt must allow parallel calls, as [io.ReaderAt] demands,
// also beside its other methods. It may be asked for bytes twice, for bytes that
// are never consumed, and for bytes beyond its end. A read that is in flight at
// [Reader.Close] may go on after Close has returned.
package prefetch
