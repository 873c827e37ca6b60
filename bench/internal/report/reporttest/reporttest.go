// Package reporttest decodes reports for tests, and holds their field names to
// the record in api.txt.
package reporttest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/internal/testkit/apirecord"
)

// A list names the fields that one command gives the objects of one array.
type list struct {
	command, array string
	fields         []string
}

// recorded reads lines of the form "command: array: fields". A further line for an array adds
// fields at its end.
func recorded(t *testing.T) (lists []list) {
	for _, line := range apirecord.Recorded(t, "json of pbench") {
		parts := strings.Split(line, ": ")
		if len(parts) != 3 {
			continue
		}
		i := slices.IndexFunc(lists, func(l list) bool { return l.command == parts[0] && l.array == parts[1] })
		if i < 0 {
			i, lists = len(lists), append(lists, list{command: parts[0], array: parts[1]})
		}
		lists[i].fields = append(lists[i].fields, strings.Fields(parts[2])...)
	}
	return lists
}

func fieldsOf(t *testing.T, command, array string) []string {
	for _, l := range recorded(t) {
		if l.command == command && l.array == array {
			return l.fields
		}
	}
	return nil
}

// Decode writes a command's report in every format, checks the names of its
// fields, and decodes its JSON into document.
func Decode(t *testing.T, command string, r *report.Report, document any) {
	t.Helper()
	var text, csv bytes.Buffer
	var top map[string]json.RawMessage
	err := errors.Join(r.WriteText(io.Discard), r.WriteHTML(io.Discard), r.WriteCSV(&csv), r.WriteJSON(&text))
	if err = errors.Join(err, json.Unmarshal(text.Bytes(), document), json.Unmarshal(text.Bytes(), &top)); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(text.String(), "NaN") || strings.Contains(text.String(), "%!") {
		t.Errorf("a figure is missing:\n%s", &text)
	}
	heading, _, _ := strings.Cut(csv.String(), "\n")
	if want := strings.Join(fieldsOf(t, command, "rows"), ","); heading != want {
		t.Errorf("the CSV of %s has the columns\n%s, but api.txt records\n%s", command, heading, want)
	}
	checkObject(t, "machine", top["machine"], fieldsOf(t, "all", "machine"))

	wanted := fieldsOf(t, "all", "top")
	for _, l := range recorded(t) {
		if l.command != command {
			continue
		}
		if l.array != "rows" {
			wanted = append(wanted, l.array)
		}
		var objects []json.RawMessage
		if err := json.Unmarshal(top[l.array], &objects); err != nil {
			t.Errorf("the array %s of %s: %v", l.array, command, err)
		}
		for _, object := range objects {
			checkObject(t, l.array+" of "+command, object, l.fields)
		}
	}
	checkObject(t, "the report of "+command, text.Bytes(), wanted)
}

func checkObject(t *testing.T, what string, object []byte, want []string) {
	t.Helper()
	var members map[string]json.RawMessage
	err := json.Unmarshal(object, &members)
	if got := slices.Sorted(maps.Keys(members)); err != nil || !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Fatalf("%s has the fields\n%v (error %v), but api.txt records\n%v", what, got, err, want)
	}
}
