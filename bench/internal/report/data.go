package report

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// formatVersion rises when a JSON field changes its meaning or goes away.
const formatVersion = 1

// An object is a JSON object that keeps its members in order.
type object []member

type member struct {
	key   string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, m := range o {
		pair, err := json.Marshal(map[string]any{m.key: m.value})
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, pair[1:len(pair)-1]...)
	}
	return append(out, '}'), nil
}

// MarshalJSON writes the exact value.
func (c Cell) MarshalJSON() ([]byte, error) {
	switch c.kind {
	case text:
		return json.Marshal(c.exact)
	case literal:
		return []byte(c.exact), nil
	default:
		return []byte("null"), nil
	}
}

// WriteJSON writes the report as one object, with an array of rows for each
// table key. The array "rows" is always there.
func (r *Report) WriteJSON(w io.Writer) error {
	document := object{
		{"version", formatVersion},
		{"title", r.Title},
		{"command", r.Command},
		{"machine", r.Machine},
		{"model", When(r.Model != "", Text(r.Model))},
		{"interrupted", r.Interrupted},
		{"notes", append(append([]string{}, r.Caveats...), r.Notes...)},
		{mainKey, r.records(mainKey)},
	}
	written := map[string]bool{mainKey: true}
	for _, table := range r.Tables {
		if key := table.key(); !written[key] {
			written[key] = true
			document = append(document, member{key, r.records(key)})
		}
	}
	document = append(document,
		member{"conclusions", append(append([]string{}, r.Summary...), r.Conclusions...)},
		member{"advice", When(r.Advice != "", Text(r.Advice))})
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

// data returns the keyed columns of all tables with a key.
func (r *Report) data(key string) (names []string, rows [][]Cell) {
	for _, table := range r.Tables {
		if table.key() != key || !slices.ContainsFunc(table.Columns, func(c Column) bool { return c.Key != "" }) {
			continue
		}
		names = nil
		kept := make([][]Cell, len(table.Rows))
		for i, column := range table.Columns {
			if column.Key == "" {
				continue
			}
			names = append(names, column.Key)
			for j, row := range table.Rows {
				kept[j] = append(kept[j], row[i])
			}
		}
		rows = append(rows, kept...)
	}
	return names, rows
}

func (r *Report) records(key string) []object {
	names, rows := r.data(key)
	records := make([]object, len(rows))
	for i, row := range rows {
		for j, cell := range row {
			records[i] = append(records[i], member{names[j], cell})
		}
	}
	return records
}

// WriteCSV writes the main results under a line of their keys.
func (r *Report) WriteCSV(w io.Writer) error {
	names, rows := r.data(mainKey)
	lines := [][]string{names}
	for _, row := range rows {
		var line []string
		for _, cell := range row {
			line = append(line, cell.csv())
		}
		lines = append(lines, line)
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// csv puts an apostrophe before text that a spreadsheet would run as a formula.
func (c Cell) csv() string {
	if c.kind != text {
		return c.exact
	}
	field := diagnostic.Escape(c.exact)
	if strings.IndexAny(strings.TrimSpace(field), "=+-@") == 0 {
		return "'" + field
	}
	return field
}
