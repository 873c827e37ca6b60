package cachebench

import (
	"math"
	"math/rand/v2"
	"slices"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// fileSizes returns n sizes that add up to total. They are log-normal, as the sizes
// of real files are; spread is the deviation of their logarithms.
func fileSizes(random *rand.Rand, n int, total int64, spread float64) []int64 {
	weights := make([]float64, n)
	var sum float64
	for i := range weights {
		weights[i] = math.Exp(spread * random.NormFloat64())
		sum += weights[i]
	}
	sizes, left := make([]int64, n), total
	for i, weight := range weights {
		sizes[i] = 1 + int64(weight/sum*float64(total-int64(n)))
		left -= sizes[i]
	}
	sizes[0] += left
	return sizes
}

// A zipf draws ranks from 0, each in proportion to 1/(rank+1)^exponent. It holds the
// running sums of those weights. (rand.Zipf needs an exponent above 1.)
type zipf []float64

func newZipf(n int, exponent float64) zipf {
	z := make(zipf, n)
	var sum float64
	for rank := range z {
		sum += math.Pow(float64(rank+1), -exponent)
		z[rank] = sum
	}
	return z
}

func (z zipf) draw(random *rand.Rand) int {
	rank, _ := slices.BinarySearch(z, random.Float64()*z[len(z)-1])
	return rank
}

// drawDistinct returns n different ranks in rising order.
func (z zipf) drawDistinct(random *rand.Rand, n int) []int {
	var ranks []int
	for len(ranks) < n {
		if rank := z.draw(random); !slices.Contains(ranks, rank) {
			ranks = append(ranks, rank)
		}
	}
	slices.Sort(ranks)
	return ranks
}
