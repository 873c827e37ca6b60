package catfmt

// numberRoom holds the digits of any count of lines, and a tab.
const numberRoom = 24

// counter numbers lines. It counts in decimal text, so that nothing is ever
// divided. The last digit is kept apart: a wide copy of text just after a
// one-byte store to it would stall the CPU.
type counter struct {
	text  [numberRoom]byte
	last  int // where the last digit goes
	units byte
}

func newCounter() counter {
	c := counter{units: '0'}
	c.last = copy(c.text[:], "     0\t") - 2
	return c
}

// next writes the next number and a tab to dst, and returns their length.
func (c *counter) next(dst *[numberRoom]byte) int {
	if c.units++; c.units > '9' {
		c.carry()
	}
	*dst = c.text
	dst[c.last] = c.units
	return c.last + 2
}

func (c *counter) carry() {
	c.units = '0'
	for i := c.last - 1; i >= 0; i-- {
		if c.text[i] != '9' {
			c.text[i] = max(c.text[i], '0') + 1 // a space counts as zero
			return
		}
		c.text[i] = '0'
	}
	copy(c.text[1:], c.text[:])
	c.text[0] = '1'
	c.last++
}
