package parallel

import "sync"

// Anchors are the places where rsyncable pieces end. They depend only on the bytes just
// before them, so after an edit the same ones are found again.

// hashSpan is how many bytes the hash depends on: each step shifts it by one of its 64 bits.
const hashSpan = 64

// gear gives each byte value a fixed random word. Changing it would move every
// anchor, and cost users one full transfer of each file.
var gear = sync.OnceValue(func() *[256]uint64 {
	var table [256]uint64
	state := uint64(1)
	for i := range table {
		state = state*6364136223846793005 + 1442695040888963407
		table[i] = state ^ state>>29
	}
	return &table
})

// findAnchor returns the first offset after from at which a hash of the hashSpan
// bytes before it starts with rarity zero bits.
func findAnchor(data []byte, from, rarity int) (at int, hash uint64, found bool) {
	table, below := gear(), uint64(1)<<(64-rarity)
	for _, b := range data[from-hashSpan : from] {
		hash = hash<<1 + table[b]
	}
	for i, b := range data[from:] {
		hash = hash<<1 + table[b]
		if hash < below {
			return from + i + 1, hash, true
		}
	}
	return 0, 0, false
}

// mayEndGroup picks one anchor in four, by bits that played no part in finding it.
func mayEndGroup(hash uint64) bool { return hash>>32&3 == 0 }
