package cachebench

import (
	"fmt"
	"math"
	"slices"

	"github.com/headstart/headstart/internal/caching/eviction"
)

func (b build) versusEach(scenes []scene, kind, base eviction.Kind) (shares []float64) {
	for _, s := range scenes {
		shares = append(shares, b.versus(s, kind, base))
	}
	return shares
}

func (b build) fixedFindings(alone, backup []scene) []finding {
	directory := b.versusEach(alone, eviction.Directory, eviction.LRU)
	fixed := b.versusEach(alone, eviction.Fixed, eviction.LRU)
	overDirectory := b.versusEach(alone, eviction.Fixed, eviction.Directory)
	besideBackup := b.versusEach(backup, eviction.Fixed, eviction.LRU)
	var bestKiB []int
	var capErrors, directoryMisses []float64
	for i, s := range alone {
		lruMisses := ofKind(s.outcomes, eviction.LRU).Misses
		directoryMisses = append(directoryMisses, change(ofKind(s.outcomes, eviction.Directory).Misses, lruMisses))
		best := ofKind(s.outcomes, eviction.Fixed).finalSmax()
		bestKiB, capErrors = append(bestKiB, best*buildBlock>>10), append(capErrors, float64(best)/float64(publishedCaps[i])-1)
	}
	return []finding{
		{"directory-starves", "without a cap, priority can starve the normal pool", slices.Max(directoryMisses) > 0,
			"directory's misses against lru's are " + percents(directoryMisses) + " in caches of 3.0, 3.5, 4.0 and 6.3 MiB"},
		{"directory-can-lose", "without a cap, priority can take longer than lru", slices.Max(directory) > 0,
			"directory's time against lru's is " + percents(directory)},
		{"cap-beats-lru", "the best fixed cap beats lru at every size", all(fixed, negative),
			"its time against lru's is " + percents(fixed)},
		{"cap-beats-directory", "a cap beats directory at some size, and matches it at the others",
			slices.Min(overDirectory) < 0 && slices.Max(overDirectory) <= 0,
			"its time against directory's is " + percents(overDirectory)},
		{"best-caps", "the best caps are 512, 768, 896 and 2048 KiB (within a quarter)",
			all(capErrors, func(e float64) bool { return math.Abs(e) <= 0.25 }),
			fmt.Sprintf("they are %d, %d, %d and %d KiB", bestKiB[0], bestKiB[1], bestKiB[2], bestKiB[3])},
		{"backup", "during a backup, the best cap takes at least 30% less time than lru",
			all(besideBackup, func(c float64) bool { return c <= -0.3 }),
			"its time against lru's is " + percents(besideBackup)},
	}
}

func (b build) adaptiveFindings(scenes []scene) []finding {
	overLRU := b.versusEach(scenes, eviction.HitRatio, eviction.LRU)
	overFixed := b.versusEach(scenes, eviction.HitRatio, eviction.Fixed)
	step := b.versusEach(scenes, eviction.HitRatioStep, eviction.HitRatio)
	return []finding{
		{"hit-ratio-beats-lru", "hit-ratio takes less time than lru (in the paper: -0.7%, -1.4%)", all(overLRU, negative),
			"its time against lru's is " + percents(overLRU) + " with 296 and 720 blocks"},
		{"hit-ratio-near-best-cap", "hit-ratio is within 1% of the best fixed cap (in the paper: +0.1%, +0.8%)",
			all(overFixed, func(c float64) bool { return c <= 0.01 }),
			"its time against that cap's is " + percents(overFixed)},
		{"step-is-worse", "hit-ratio-step does worse than hit-ratio", all(step, func(c float64) bool { return c > 0 }),
			"its time against hit-ratio's is " + percents(step)},
	}
}
