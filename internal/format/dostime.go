package format

import "time"

// MS-DOS times are local, count years from 1980 and seconds in twos, rounded up. Their first
// moment stands for no time.
const (
	dosFirstYear = 1980
	dosEpoch     = 1<<21 | 1<<16
)

func packDOSTime(t time.Time) uint32 {
	t = t.Add(time.Second).Local()
	if t.Year() < dosFirstYear {
		return dosEpoch
	}
	return uint32(t.Year()-dosFirstYear)<<25 | uint32(int(t.Month())<<21|t.Day()<<16|t.Hour()<<11|t.Minute()<<5|t.Second()/2)
}

func unpackDOSTime(packed uint32) time.Time {
	if packed <= dosEpoch {
		return time.Time{}
	}
	field := func(shift, bits int) int { return int(packed >> shift & (1<<bits - 1)) }
	year, month, day := dosFirstYear+field(25, 7), time.Month(field(21, 4)), field(16, 5)
	hour, minute, second := field(11, 5), field(5, 6), 2*field(0, 5)
	return time.Date(year, month, day, hour, minute, second, 0, time.Local)
}
