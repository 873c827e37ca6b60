package peers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/testkit/netmount"
)

// findTools keeps those of the wanted tools that are installed and fit an operation.
func (t *comparison) findTools() error {
	wanted := t.Tools
	if len(wanted) == 0 {
		for _, p := range programs {
			wanted = append(wanted, Tool(p.name))
		}
	}
	var missing, ours []string
	for _, tool := range wanted {
		if !slices.ContainsFunc(t.Ops, func(op Op) bool { return tool.program().copier == (op == Cat) }) {
			continue
		}
		if tool.path() == "" {
			missing = append(missing, tool.command())
			continue
		}
		t.tools = append(t.tools, tool)
		if tool.program().ours && !slices.Contains(ours, tool.path()) {
			ours = append(ours, tool.path())
		}
	}
	if len(missing) > 0 {
		t.note("Not found, so left out: %s.", strings.Join(missing, ", "))
	}
	if len(ours) > 0 {
		t.note("The headstart commands that ran: %s.", strings.Join(ours, ", "))
	}
	for _, peer := range []Tool{t.Against, t.SizeAgainst} {
		if peer != "" && !slices.ContainsFunc(t.tools, peer.names) {
			return fmt.Errorf("cannot compare against %s: it is not installed, or not among the tools for these operations", peer)
		}
	}
	return nil
}

// plan lists the scenarios, those of one table together.
func (t *comparison) plan(inputs []*input) error {
	conditions := slices.DeleteFunc(slices.Clone(t.Conditions), func(c string) bool { return !t.canMount(c) })
	var cores []int
	for _, n := range t.Cores {
		n = cmp.Or(n, sys.Cores())
		if !slices.Contains(cores, n) {
			cores = append(cores, n)
		}
	}
	for _, in := range inputs {
		for _, op := range t.Ops {
			for _, condition := range conditions {
				if !in.suits(op, condition) {
					continue
				}
				for _, sc := range t.variants(scenario{input: in, op: op, condition: condition}, cores) {
					t.enter(sc)
				}
			}
		}
	}
	if len(t.scenarios) == 0 {
		return errors.New(strings.Join(append([]string{
			"nothing to measure: no tool fits these operations and inputs (decompress needs a file; tree needs a warm folder, sshfs or webdav)",
		}, t.notes...), "\n"))
	}
	return nil
}

// suits reports whether an operation under a condition makes sense on the input.
func (in *input) suits(op Op, condition string) bool {
	switch {
	case in.slowStorageOnly && local(condition):
		return false
	case op == Decompress:
		return !in.folder
	case op == Tree:
		return in.folder && condition == Warm || condition == string(netmount.SSHFS) || condition == string(netmount.WebDAV)
	}
	return true
}

// variants spreads a scenario over levels, origins and cores.
func (t *comparison) variants(sc scenario, cores []int) []scenario {
	levels, origins := []int{0}, []Tool{""}
	switch sc.op {
	case Compress, Tree:
		levels = t.Levels
	case Decompress:
		origins = t.origins()
	case Cat:
		sc.catFlags = t.CatFlags
	}
	if sc.input.slowStorageOnly {
		levels, cores = levels[:1], cores[len(cores)-1:]
	}
	var scenarios []scenario
	for _, sc.level = range levels {
		for _, sc.from = range origins {
			for _, sc.cores = range cores {
				scenarios = append(scenarios, sc)
			}
		}
	}
	return scenarios
}

// origins returns the installed tools among From.
func (t *comparison) origins() []Tool {
	var found []Tool
	for _, tool := range t.From {
		if tool == "bgzip" && tool.path() == "" {
			tool = "pgzip --bgzf"
		}
		if tool.path() == "" {
			t.note("Not found, so its output was not decompressed: %s.", tool.command())
		} else {
			found = append(found, tool)
		}
	}
	return found
}

// enter adds a scenario, with every tool that can do its work.
func (t *comparison) enter(sc scenario) {
	for _, tool := range t.tools {
		if len(t.Tools) == 0 && tool == "pigz" && sc.level == ExhaustiveLevel {
			t.note("pigz -11 takes very long, so it runs only if --tools names pigz.")
		} else if tool.arguments(sc, sc.input.files) != nil {
			sc.entries = append(sc.entries, &entry{tool: tool})
		}
	}
	if len(sc.entries) > 0 {
		t.scenarios = append(t.scenarios, sc)
		t.meter.Plan(sc.input.size * int64(len(sc.entries)*t.Runs))
	}
}
