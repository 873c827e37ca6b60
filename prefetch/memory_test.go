package prefetch

import (
	"testing"
	"testing/fstest"
)

func TestAvailableMemoryIsTheTightestLimit(t *testing.T) {
	const meminfo = "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"nothing known": {nil, assumedMemory},
		"no limit": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n",
		}, 8000 * kib},
		"version 2, limited above": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max": "900000\n",
			"sys/fs/cgroup/a/memory.high":  "500000\n",
			"sys/fs/cgroup/a/memory.stat":  "anon_thp 7\nanon 100000\nfile 390000\n",
		}, 400000},
		"version 1, in a container": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "300000\n",
			"sys/fs/cgroup/memory/memory.stat":           "total_rss 400000\n",
		}, 0},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := linuxMemory(root); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
}

func TestEveryAutomaticRungStaysWellUnderTheMemory(t *testing.T) {
	for _, memory := range []int64{mib, 20 * mib, 300 * mib} {
		for k := range advisable + 1 {
			opts := Options{AvailableMemory: memory}
			for _, rung := range ladderFor(storage{kind: k, mayKeepStream: true, reopens: true}, opts) {
				if s := opts.apply(rung.settings, k, func() int64 { return memory }); s.limit+s.step > memory/5 {
					t.Errorf("%+v with %d bytes of memory", s, memory)
				}
			}
		}
	}
}
