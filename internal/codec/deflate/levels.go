package deflate

// efforts describes levels 2 to 9. Each is chosen to be about as tight as gzip's of that
// number, or tighter, on text, machine code, logs and sequencing reads. The type effort
// says what each column trades.
var efforts = [...]effort{
	2: {chainBytes: 6, depth: 1, endDepth: 1, nice: 16},
	3: {chainBytes: 6, depth: 1, endDepth: 3, nice: 32},
	4: {chainBytes: 7, depth: 1, endDepth: 3, nice: 32, lookahead: 1, lazyBelow: 16},
	5: {chainBytes: 7, depth: 2, endDepth: 4, nice: 48, lookahead: 1, lazyBelow: 24},
	6: {chainBytes: 7, depth: 3, endDepth: 6, nice: 56, lookahead: 1, lazyBelow: 32},
	7: {chainBytes: 6, depth: 8, endDepth: 12, nice: 128, lookahead: 1, lazyBelow: 40},
	8: {chainBytes: 6, depth: 10, endDepth: 16, nice: 258, lookahead: 2, lazyBelow: 40},
	9: {chainBytes: 6, depth: 16, endDepth: 24, nice: 258, lookahead: 2, lazyBelow: 44},
}

// Up to lastFastLevel, matches are given up for speed in two cases: amid incompressible
// data, and far back in the history of a short piece.
const lastFastLevel = 6

func newNative(opts Options) Encoder {
	switch {
	case opts.Strategy != Default:
		return &native{parser: &simpleParser{runs: opts.Strategy == RunLength}, batch: 64 << 10, chunk: 4096}
	case opts.Level == 1:
		return &native{parser: new(fastParser), batch: 32 << 10, chunk: 4096, trimsHistory: true}
	case opts.Level >= len(efforts):
		return new(tightest)
	}
	z := &lazyParser{effort: efforts[opts.Level]}
	if opts.Level > lastFastLevel {
		return &native{parser: z, batch: 128 << 10, chunk: 1024}
	}
	z.scout = new(fastParser)
	return &native{parser: z, batch: 64 << 10, chunk: 2048, trimsHistory: true}
}
