package corpus

import (
	"fmt"
	"strconv"
	"time"
)

// site writes a web site's log. Visitors stay for a while and ask for popular
// pages, so lines repeat long fields around short unique ones.
type site struct {
	lexicon
	pages    []page
	agents   []string
	messages []string
	visitors []visitor
	now      time.Time
	stamp    []byte // now, formatted to the second
}

type page struct {
	path  string
	bytes int // 0 if the page is made for each request
}

type visitor struct{ address, agent, referrer string }

func newLog(d *dice) generator {
	s := &site{lexicon: newLexicon(d), now: time.Unix(1_700_000_000+int64(d.below(1<<25)), 0).UTC()}
	s.pages = several(2000, func() page {
		if d.percent(30) {
			return page{path: "/api/v2/" + s.noun() + "/" + s.noun() + "?id="}
		}
		folder := popular(d, []string{"/static/", "/images/", "/docs/", "/products/", "/blog/"})
		suffix := uniform(d, []string{".html", ".png", ".js", ".css", ".jpg", "/"})
		return page{folder + s.noun() + "-" + s.noun() + suffix, 200 + d.rank(400_000)}
	})
	s.agents = several(60, func() string {
		system := popular(d, []string{
			"Windows NT 10.0; Win64; x64", "Macintosh; Intel Mac OS X 10_15_7", "Linux; Android 14", "X11; Linux x86_64",
		})
		return fmt.Sprintf("Mozilla/5.0 (%s) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%d.0.%d.%d Safari/537.36",
			system, 130-d.rank(30), 5000+d.below(2000), d.below(200))
	})
	s.messages = several(80, func() string {
		level := popular(d, []string{"info", "info", "debug", "warn", "error"})
		return fmt.Sprintf("] level=%s module=%s msg=%q trace=", level, s.noun(), s.appendProse(nil, 3+d.below(6))[1:])
	})
	s.visitors = several(32, s.arrive)
	return s.line
}

func (s *site) arrive() visitor {
	address := fmt.Sprintf("10.%d.%d.%d", s.rank(256), s.below(256), 1+s.below(254))
	return visitor{address, popular(s.dice, s.agents), "-"}
}

func (s *site) line(dst []byte) []byte {
	if s.stamp == nil || s.percent(8) {
		s.now = s.now.Add(time.Second)
		s.stamp = s.now.AppendFormat(s.stamp[:0], "02/Jan/2006:15:04:05 -0700")
	}
	if s.percent(15) {
		dst = append(append(append(dst, '['), s.stamp...), popular(s.dice, s.messages)...)
		dst = strconv.AppendUint(dst, s.next()|1<<63, 16)
		dst = strconv.AppendInt(append(dst, " took="...), int64(s.rank(3000)), 10)
		return append(dst, "ms\n"...)
	}
	who := &s.visitors[s.rank(len(s.visitors))]
	if s.percent(8) {
		*who = s.arrive()
	}
	return s.request(dst, who, popular(s.dice, s.pages))
}

func (s *site) request(dst []byte, who *visitor, what page) []byte {
	dst = append(append(append(dst, who.address...), " - - ["...), s.stamp...)
	method, status, length := "GET ", "200 ", what.bytes
	if what.bytes == 0 && s.percent(30) {
		method = "POST "
	}
	dst = append(append(append(dst, `] "`...), method...), what.path...)
	if what.bytes == 0 {
		dst = strconv.AppendInt(dst, int64(s.rank(1_000_000)), 10)
		length = 50 + s.rank(9000)
	}
	if s.percent(12) {
		status, length = popular(s.dice, []string{"304 ", "302 ", "404 ", "500 "}), 0
	}
	dst = strconv.AppendInt(append(append(dst, ` HTTP/1.1" `...), status...), int64(length), 10)
	dst = append(append(append(append(dst, ` "`...), who.referrer...), `" "`...), who.agent...)
	if who.referrer == "-" || s.percent(10) {
		who.referrer = "https://www.example.com" + what.path
	}
	return append(dst, "\"\n"...)
}
