package bench

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/progress"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// output says where a report goes.
type output struct {
	json, csv      bool
	page, chartDir string
	progress       string
}

func outputFlags(set *getopt.FlagSet) *output {
	out := new(output)
	set.Heading("Output")
	set.Bool(&out.json, "json", "", "print JSON in place of the table")
	set.Bool(&out.csv, "csv", "", "print CSV in place of the table")
	set.String(&out.page, "html", "", "also write a page with charts to `FILE`")
	set.String(&out.chartDir, "svg", "", "also write each chart as an SVG file in `DIR`")
	progress.AddFlag(set, &out.progress)
	return out
}

// check finds out before a long experiment what would keep its report from being written.
func (o *output) check(operands []string) error {
	if o.json && o.csv {
		return errors.New("--json and --csv both go to standard output: choose one")
	}
	if o.page != "" {
		if err := checkPage(o.page, operands); err != nil {
			return fmt.Errorf("--html: %w", err)
		}
	}
	if o.chartDir != "" {
		if err := errors.Join(os.MkdirAll(o.chartDir, 0o777), checkWritable(o.chartDir)); err != nil {
			return fmt.Errorf("--svg: %w", err)
		}
	}
	return nil
}

func checkPage(name string, operands []string) error {
	info, err := os.Stat(name)
	if errors.Is(err, os.ErrNotExist) {
		return checkWritable(filepath.Dir(name))
	} else if err != nil {
		return err
	}
	for _, operand := range operands {
		if input, err := os.Stat(operand); err == nil && os.SameFile(info, input) {
			return fmt.Errorf("%s is an input, and is never overwritten", name)
		}
	}
	// "--html FILE" is easily typed for "--html, and measure FILE".
	if info.Mode().IsRegular() && info.Size() > 0 && !strings.HasPrefix(strings.ToLower(filepath.Ext(name)), ".htm") {
		return fmt.Errorf("%s exists and is not named like a page: remove it, or name another file, such as report.html", name)
	}
	if info.Mode().Type() == os.ModeNamedPipe { // closing it would end its reader
		return nil
	}
	f, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

func checkWritable(dir string) error {
	probe, err := os.CreateTemp(dir, ".pbench")
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w", dir, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// write tries every destination, so that one failure does not lose the results.
func (o *output) write(r *report.Report) error {
	var errs []error
	if o.page != "" {
		errs = append(errs, writeFile(o.page, r.WriteHTML))
	}
	if o.chartDir != "" {
		for _, chart := range r.Figures() {
			errs = append(errs, writeFile(filepath.Join(o.chartDir, chart.Name+".svg"), chart.WriteSVG))
		}
	}
	format := r.WriteText
	if o.json {
		format = r.WriteJSON
	} else if o.csv {
		format = r.WriteCSV
	}
	return errors.Join(append(errs, format(inherited.Stdout()))...)
}

func writeFile(name string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return os.WriteFile(name, content.Bytes(), 0o666)
}
