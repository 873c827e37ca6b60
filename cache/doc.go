// Package cache keeps blocks of files in memory, within a byte budget, and
// protects those of chosen directories from being evicted by a scan, such as
// a backup or one huge download. [New] returns the cache of a directory tree as
// a read-only [fs.FS]. It does not read ahead; package prefetch does that, on
// top of it.
//
//	site, err := cache.New("/srv/www", cache.Options{PriorityDirs: []string{"css/..."}})
//	if err != nil {
//		return err
//	}
//	defer site.Close()
//	page, err := fs.ReadFile(site, "index.html")
//
// # Pools
//
// Files and directory listings are cached in blocks of one size. The caller may
// name priority directories. The blocks of the files directly in those, and of
// their listings, form the protected pool. All others form the normal pool.
//
// The pools share the budget, and either may fill it while there is room. Once
// the cache is full, a [Policy] picks the block to evict for each new one.
// Scur is the current size of the protected pool. Some policies have a cap on
// it, Smax: while Scur is above Smax, blocks are evicted from the protected pool.
//
// # Freshness
//
// [FS.Open] and [FS.ReadDir] ask the source, the tree that is cached, for the
// file's identity, size, mode, modification time and change time, and drop its
// blocks if any of these has changed. So a file opened after a change has
// finished shows that change, whether the file was rewritten, truncated,
// replaced or removed. To make sure that the next change will show too, reading
// a file that has just changed may wait a few hundredths of a second. On
// Linux the question goes to the server of a network file system, past the
// kernel's attribute cache: once for each Open or ReadDir, and never for a read.
//
// A file that changes while it is open may show old bytes, new bytes or both,
// and may end at its old length. Changes that stat does not show are missed:
// writes through a memory map, the rest of a single write that was under way
// when the block was read, and a new name that the kernel's cache of a network
// file system's names still hides. Windows has no change time, so there a
// rewrite that keeps the size and restores the modification time is missed too.
//
// # Memory
//
// Memory is taken as blocks arrive, and only [FS.Close] gives it back. On Unix
// it lies outside the Go heap, so GOMEMLIMIT does not count it, and a cache that
// is dropped without Close is never freed.
//
// So that data is not held twice, the kernel is told to drop its own copy of the
// files that the cache has read, even if another program was using it.
//
// # Sources
//
// The policies follow four papers in Japanese. Titles in brackets are translated.
//
//   - Kotoge, Tabata and Taniguchi, "Evaluation of a Buffer Cache Mechanism for
//     Homepage Contents": the two pools and [PolicyDirectory].
//   - Tsuchiya, Tabata and Taniguchi, "I/O Buffer Partition Method to Improve
//     Execution Time of Priority Processing": Smax and [PolicyFixed].
//   - Tsuchiya, Yamauchi and Taniguchi, [I/O buffer partitioning based on cache
//     hit ratio]: [PolicyHitRatio] and [PolicyHitRatioStep].
//   - Tsubosaki, Sugishita and Imai, [Development of the BTRON file management
//     system: access model simulation]: [PolicyClass] and the table of open files.
package cache
