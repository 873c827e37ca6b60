package report

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/internal/sys"
)

// A Machine is where an experiment ran. What the system does not tell is zero.
type Machine struct {
	CPU    string `json:"cpu"`
	Cores  int    `json:"cores"`
	Memory int64  `json:"memory"`
	System string `json:"system"`
	Kernel string `json:"kernel"`
	Go     string `json:"go"`
}

// ThisMachine describes the machine that it runs on.
func ThisMachine() Machine {
	memory, _ := size.Parse(strings.TrimSuffix(field("/proc/meminfo", "MemTotal"), "B")) // its "kB" are KiB
	kernel, _ := os.ReadFile("/proc/sys/kernel/osrelease")
	return Machine{
		CPU:    field("/proc/cpuinfo", "model name"),
		Cores:  sys.Cores(),
		Memory: memory,
		System: runtime.GOOS + "/" + runtime.GOARCH,
		Kernel: strings.TrimSpace(string(kernel)),
		Go:     runtime.Version(),
	}
}

// field returns the value of a file's first "name: value" line.
func field(file, name string) string {
	content, _ := os.ReadFile(file)
	for line := range strings.Lines(string(content)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func (m Machine) String() string {
	var parts []string
	if m.CPU != "" {
		parts = append(parts, m.CPU)
	}
	if m.Cores == 1 {
		parts = append(parts, "1 core")
	} else {
		parts = append(parts, fmt.Sprintf("%d cores", m.Cores))
	}
	if m.Memory > 0 {
		parts = append(parts, size.Format(m.Memory))
	}
	return strings.Join(append(parts, strings.TrimSpace(m.System+" "+m.Kernel), m.Go), ", ")
}
