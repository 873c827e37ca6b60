package cachebench

import (
	"fmt"

	"github.com/headstart/headstart/internal/caching/trace"
)

// Of the build, only the two header folders are published. The rest is assumed, in
// the proportions of a BSD kernel and a C compiler from the time of such small caches.
const (
	sourceFiles    = 400
	meanSourceSize = 24 << 10
	meanHeaderSize = 7 << 10
	headerSkew     = 1 // the Zipf exponent of how often a header is included
	codeSpread     = 0.8
)

var (
	headerFolders = []struct {
		name            string
		files, included int
	}{{"sys", 200, 30}, {"machine", 60, 10}, {"other", 600, 8}}
	priorityFolders = []string{"sys", "machine"}

	preprocessor = tool{"bin/cpp", 100 << 10}
	compiler     = tool{"bin/cc1", 1800 << 10}
	assembler    = tool{"bin/as", 400 << 10}
)

type tool struct {
	path string
	size int64
}

func describeBuild() string {
	text := fmt.Sprintf("Assumed: %d sources of %d KiB on average. Each includes, by Zipf's law,", sourceFiles, meanSourceSize>>10)
	for _, folder := range headerFolders {
		text += fmt.Sprintf(" %d of the %d headers in %s/,", folder.included, folder.files, folder.name)
	}
	return text + fmt.Sprintf(" of %d KiB on average. The first two folders have priority. "+
		"For each source the three tools (%d KiB) are read through the cache as well, and two temporary files; "+
		"the linker then reads all objects.",
		meanHeaderSize>>10, (preprocessor.size+compiler.size+assembler.size)>>10)
}

// generateBuild returns the reads of a build.
func generateBuild(seed uint64) *trace.Trace {
	random, t := seeded(seed), new(trace.Trace)
	headerSizes, popularity := make([][]int64, len(headerFolders)), make([]zipf, len(headerFolders))
	for i, folder := range headerFolders {
		headerSizes[i] = fileSizes(random, folder.files, int64(folder.files)*meanHeaderSize, codeSpread)
		popularity[i] = newZipf(folder.files, headerSkew)
	}
	sources := fileSizes(random, sourceFiles, sourceFiles*meanSourceSize, codeSpread)
	for unit, sourceSize := range sources {
		t.Add(preprocessor.path, preprocessor.size)
		t.Add(fmt.Sprintf("src/%d.c", unit), sourceSize)
		text := sourceSize
		for i, folder := range headerFolders {
			for _, header := range popularity[i].drawDistinct(random, folder.included) {
				t.Add(fmt.Sprintf("%s/%d.h", folder.name, header), headerSizes[i][header])
				text += headerSizes[i][header]
			}
		}
		t.Add(compiler.path, compiler.size)
		t.Add("tmp/unit.i", text/4) // without comments, macros and dead branches
		t.Add(assembler.path, assembler.size)
		t.Add("tmp/unit.s", 2*sourceSize)
	}
	for unit, sourceSize := range sources {
		t.Add(fmt.Sprintf("obj/%d.o", unit), sourceSize/2)
	}
	return t
}
