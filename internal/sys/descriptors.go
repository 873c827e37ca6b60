package sys

// ample stands for any greater limit, and for none.
const ample = 1 << 20

// DescriptorLimit returns how many files the process may have open, or 0 if the system has a
// limit and will not tell it.
func DescriptorLimit() int { return int(min(softLimit(), ample)) }
