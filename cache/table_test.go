package cache

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestTableOfOpenFilesIsBounded(t *testing.T) {
	root := t.TempDir()
	for i := range 10 {
		writeFile(t, root, fmt.Sprint(i), []byte{byte(i)})
	}
	synctest.Test(t, func(t *testing.T) {
		c := newFS(t, root, Options{MaxIdleFiles: 3})
		var controls []*control
		stillOpen := func() (open []int) {
			for i, ctl := range controls {
				if _, err := ctl.file.Stat(); err == nil {
					open = append(open, i)
				}
			}
			return open
		}
		for i := range 10 {
			f := openFile(t, c, fmt.Sprint(i))
			wantRange(t, f, []byte{byte(i)}, 0, 1)
			controls = append(controls, f.ctl)
			check(t, f.Close())
		}
		if open := stillOpen(); !slices.Equal(open, []int{7, 8, 9}) {
			t.Errorf("files %v are open", open)
		}
		if openFile(t, c, "8").ctl != controls[8] {
			t.Error("a file in the table was opened again")
		}
		time.Sleep(2 * idleTime)
		if open := stillOpen(); !slices.Equal(open, []int{8}) {
			t.Errorf("after a while files %v are open", open)
		}
		wantContents(t, c, "0", []byte{0})
		if reads := c.Stats().SourceReads; reads != 10 {
			t.Errorf("%d reads: blocks should outlast their file's place in the table", reads)
		}
	})
}
