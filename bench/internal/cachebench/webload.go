package cachebench

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/headstart/headstart/internal/caching/trace"
)

// The published site. Each group of files includes the next. The requests are
// those of the measured half.
const (
	siteFiles, siteBytes, siteRequests             = 8844, 599_000_000, 100_000
	priorityFiles, priorityBytes, priorityRequests = 810, 10_400_000, 58_159
	homeFiles, homeBytes, homeRequests             = 114, 700_000, 21_346
	homePages                                      = 14 // assumed: one in each priority directory
)

// Assumed. The skews are Zipf exponents, and about 0.8 is usual for web files.
const (
	pageSkew     = 1
	fileSkew     = 0.8
	webSpread    = 1.5
	meanVisitGap = 10 * time.Millisecond
)

// filesOfPages, also assumed, is dealt out at random, so that a page's size says
// nothing of its popularity.
var filesOfPages = [homePages]int{1, 3, 4, 5, 6, 7, 8, 8, 9, 10, 11, 12, 14, 16}

// What a visit's page is if it is no home page.
const (
	priorityFile = -1
	normalFile   = -2
)

// A visit asks for all files of a home page in turn, or for one other file.
type visit struct {
	page    int // in order of expected popularity, or priorityFile or normalFile
	files   []webFile
	arrival time.Duration
}

type webFile struct {
	path string
	size int64
}

type site struct {
	pages        [homePages][]webFile
	priorityDirs []string
	visits       []visit
	warmUp       int         // visits that are not measured
	trace        trace.Trace // the files of all visits
}

func generateSite(seed uint64) *site {
	random, s := seeded(seed), new(site)
	sizes := fileSizes(random, homeFiles, homeBytes, webSpread)
	for page, dealt := range random.Perm(homePages) {
		dir := fmt.Sprint("priority", page)
		s.priorityDirs = append(s.priorityDirs, dir)
		for i := range filesOfPages[dealt] {
			s.pages[page], sizes = append(s.pages[page], webFile{fmt.Sprintf("%s/home%d", dir, i), sizes[0]}), sizes[1:]
		}
	}
	group := func(n int, bytes int64, dirs ...string) (files []webFile) {
		for i, size := range fileSizes(random, n, bytes, webSpread) {
			files = append(files, webFile{fmt.Sprintf("%s/file%d", dirs[i%len(dirs)], i), size})
		}
		return files
	}
	priority := group(priorityFiles-homeFiles, priorityBytes-homeBytes, s.priorityDirs...)
	other := group(siteFiles-priorityFiles, siteBytes-priorityBytes, "other")

	s.visits = s.drawHalf(random, priority, other)
	s.warmUp = len(s.visits)
	s.visits = append(s.visits, s.drawHalf(random, priority, other)...)
	var now time.Duration
	for i, v := range s.visits {
		now += time.Duration(random.ExpFloat64() * float64(meanVisitGap))
		s.visits[i].arrival = now
		for _, file := range v.files {
			s.trace.Add(file.path, file.size)
		}
	}
	return s
}

// drawHalf returns visits with exactly the published number of requests to each group.
func (s *site) drawHalf(random *rand.Rand, priority, other []webFile) (visits []visit) {
	pages := newZipf(homePages, pageSkew)
	for left := homeRequests; left > 0; {
		if page := pages.draw(random); len(s.pages[page]) <= left {
			visits = append(visits, visit{page: page, files: s.pages[page]})
			left -= len(s.pages[page])
		}
	}
	drawFiles := func(page int, files []webFile, requests int) {
		popularity := newZipf(len(files), fileSkew)
		for range requests {
			visits = append(visits, visit{page: page, files: files[popularity.draw(random):][:1]})
		}
	}
	drawFiles(priorityFile, priority, priorityRequests-homeRequests)
	drawFiles(normalFile, other, siteRequests-priorityRequests)
	random.Shuffle(len(visits), func(i, j int) { visits[i], visits[j] = visits[j], visits[i] })
	return visits
}
