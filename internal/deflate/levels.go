package deflate

var efforts = [...]effort{
	2: {chainBytes: 6, depth: 1, nice: 32},
	3: {chainBytes: 6, depth: 3, nice: 64},
	4: {chainBytes: 7, depth: 3, nice: 64, lookahead: 1, lazyBelow: 16},
	5: {chainBytes: 7, depth: 6, nice: 128, lookahead: 1, lazyBelow: 32},
	6: {chainBytes: 7, depth: 10, nice: 258, lookahead: 1, lazyBelow: 64},
	7: {chainBytes: 6, depth: 24, nice: 258, lookahead: 1, lazyBelow: 258},
	8: {chainBytes: 6, depth: 48, nice: 258, lookahead: 2, lazyBelow: 258},
	9: {chainBytes: 6, depth: 160, nice: 258, lookahead: 2, lazyBelow: 258},
}

const lastScoutingLevel = 6

func newNative(opts Options) Encoder {
	switch {
	case opts.Strategy != Default:
		return &native{parser: &simpleParser{runs: opts.Strategy == RunLength}, batch: 64 << 10, grain: 4096}
	case opts.Level == 1:
		return &native{parser: new(fastParser), batch: 32 << 10, grain: 4096}
	case opts.Level >= len(efforts):
		return new(tightest)
	}
	z := &lazyParser{effort: efforts[opts.Level]}
	if opts.Level > lastScoutingLevel {
		return &native{parser: z, batch: 128 << 10, grain: 512}
	}
	z.scout = new(fastParser)
	return &native{parser: z, batch: 64 << 10, grain: 2048}
}
