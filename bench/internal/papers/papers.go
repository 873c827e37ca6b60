// Package papers names the papers whose experiments pbench repeats. All are in
// Japanese, and titles in brackets are translated.
package papers

// Each is the authors and the title.
const (
	Prefetching       = `Fukayama, Sugita, Hiruta and Yamana, "Disk Access Speed up Using Prefetching Thread"`
	DirectoryPriority = `Kotoge, Tabata and Taniguchi, "Evaluation of a Buffer Cache Mechanism for Homepage Contents"`
	FixedCap          = `Tsuchiya, Tabata and Taniguchi, "I/O Buffer Partition Method to Improve Execution Time of Priority Processing"`
	HitRatio          = `Tsuchiya, Yamauchi and Taniguchi, [I/O buffer partitioning based on cache hit ratio]`
	Metadata          = `Tsubosaki, Sugishita and Imai, [Development of the BTRON file management system: access model simulation]`
)
