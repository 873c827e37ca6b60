package trace

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const (
	iisHeader = "#Software: Microsoft Internet Information Services 10.0\n" +
		"#Fields: date time cs-method cs-uri-stem cs-uri-query cs-host cs(User-Agent) sc-status sc-bytes time-taken\n"
	cloudFrontHeader = "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer)\n"
	s3Front          = "0a1b2c site.example [02/Jan/2026:03:04:05 +0000] 192.0.2.1 - 7C1D "
	balancerFront    = "2026-01-02T03:04:05.678901Z app/lb/1f2e 192.0.2.1:4000 10.0.0.1:80 0.000 0.001 0.000 "
)

// Each of the samples says that site.example sent 1234 bytes of "a/b c.css".
var samples = map[string]struct{ header, line string }{
	"vhost_combined": {"", `site.example:443 192.0.2.1 - - [02/Jan/2026:03:04:05 +0000] "GET /a/b%20c.css?v=1 HTTP/1.1" 200 1234 "-" "x"`},
	"Caddy": {"", `{"level":"info","request":{"method":"GET","host":"Site.Example:8080","uri":"/a/b%20c.css","headers":{"A":["b"]}},` +
		`"size":1234,"status":200}`},
	"Caddy's console": {"", "2026/01/02 03:04:05.678\tINFO\thttp.log.access\thandled request\t" +
		`{"request": {"method": "GET", "host": "site.example", "uri": "/a/b%20c.css"}, "size": 1234, "status": 200}`},
	"nginx, $request": {"", `{"host":"site.example","request":"GET /a/b%20c.css HTTP/1.1","status":"200","body_bytes_sent":"1234","ua":"\x22"}`},
	"nginx, $uri":     {"", `{"host":{"id":1},"http_host":"site.example","request_method":"GET","uri":"/a/b c.css","status":200,"bytes_sent":1234}`},
	"IIS":             {iisHeader, `2026-01-02 03:04:05 GET /a/b%20c.css v=1 site.example "a b" 200 1234 15`},
	"CloudFront":      {cloudFrontHeader, "2026-01-02\t03:04:05\tAMS1\t1234\t192.0.2.1\tGET\tsite.example\t/a/b%2520c.css\t200\t-"},
	"S3":              {"", s3Front + `REST.GET.OBJECT a/b%20c.css "GET /site.example/a/b%20c.css HTTP/1.1" 200 - 1234 1234 7 6 "-" "x" -`},
	"load balancer":   {"", "https " + balancerFront + `200 200 34 1234 "GET https://site.example:443/a/b%20c.css HTTP/1.1" "x" - -`},
	"classic":         {"", balancerFront + `200 200 0 1234 "GET http://site.example:80/a/b%20c.css HTTP/1.1" "x" - -`},
}

func logLine(front, target string) string {
	return front + ` [02/Jan/2026:03:04:05 +0000] "GET ` + target + ` HTTP/1.1" 200 1 "-" "x"` + "\n"
}

func get(target string) string { return logLine("192.0.2.1 - -", target) }

// checkLine expects a line to be understood, and to give the trace want, which may be empty.
func checkLine(t *testing.T, header, line, want string) *Trace {
	t.Helper()
	got, err := parse(strings.NewReader(header + line + "\n" + get("/last")))
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	if formatted(got) != want+"last\t1\n" || got.Skipped+got.Len() != 2 || got.Damage != nil {
		t.Errorf("%s: %q, %+v", line, formatted(got), got.Report)
	}
	return got
}

func TestEveryFormat(t *testing.T) {
	for name, s := range samples {
		if got := checkLine(t, s.header, s.line, "a/b c.css\t1234\n"); !slices.Equal(got.Hosts, []string{"site.example"}) {
			t.Errorf("%s: hosts %q", name, got.Hosts)
		}
		checkLine(t, s.header, strings.ReplaceAll(s.line, "200", "404"), "")
		checkLine(t, s.header, strings.ReplaceAll(s.line, "GET", "PUT"), "")
	}
	checkLine(t, "", s3Front+`REST.GET.BUCKET - "GET /?prefix=a HTTP/1.1" 200 - 99 - 7 6 "-" "x" -`, "")
	checkLine(t, "", s3Front+`S3.EXPIRE.OBJECT a "-" - - - 99 - - "-" "-" -`, "")
	checkLine(t, "", balancerFront+`- - 57 502 "- - - " "-" - -`, "")
	checkLine(t, "", `{"request":"","status":"400","body_bytes_sent":"0"}`, "")
}

// Wherever a line is cut, and whatever follows the cut, no file is made up.
func TestHalfALineIsSkipped(t *testing.T) {
	for name, s := range samples {
		for cut := 1; cut < len(s.line); cut++ {
			for _, after := range []string{"\n", "\x00\x00\x00", ""} {
				whole := s.line + "\n"
				got, err := parse(strings.NewReader(s.header + whole + s.line[:cut] + after + whole + whole))
				if err != nil || got.Len() < 2 || (after != "" && got.Len() < 3) {
					t.Fatalf("%s, cut at %d before %q: %+v, %v", name, cut, after, got, err)
				}
				if after != "" && !slices.Equal(got.Paths, []string{"a/b c.css"}) {
					t.Fatalf("%s, cut at %d before %q: %q", name, cut, after, got.Paths)
				}
			}
		}
	}
}

func TestDamageIsCountedAndSkipped(t *testing.T) {
	good := get("/a")
	for name, c := range map[string]struct {
		text         string
		lines, first int
	}{
		"half a line":        {good + good + good + good[:50], 1, 4},
		"run into the next":  {good + good[:50] + good + good + good, 1, 2},
		"an error, first":    {"2026/01/02 03:04:05 [error] 7#7: *1 open() \"/x\" failed\n" + good + "\n?\n" + good + good, 2, 1},
		"NULs after a crash": {good + good[:20] + strings.Repeat("\x00", 3<<20) + good + good, 1, 2},
		"copytruncate":       {strings.Repeat("\x00", 4097) + good + good + good, 1, 1},
		"a huge line":        {good + strings.Repeat("x", 3<<20) + "\n" + good + good, 1, 2},
	} {
		got, err := parse(strings.NewReader(c.text))
		if err != nil || formatted(got) != strings.Repeat("a\t1\n", 3) || !slices.Equal(got.Damage, []Damage{{"log", c.lines, c.first}}) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestRefusalNamesTheFormats(t *testing.T) {
	for _, text := range []string{"prose\n", get("/a") + "some\nprose\n", "\x00\x00\x00\x00\x00", `{"msg":"started"}`} {
		if _, err := parse(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), knownFormats) {
			t.Errorf("%q: %v", text, err)
		}
	}
	if _, err := parse(strings.NewReader("prose\n" + clean)); err == nil || !strings.HasPrefix(err.Error(), "line 1: ") {
		t.Errorf("a trace with a bad first line: %v", err)
	}
}

func write(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestHostsAreKeptApart(t *testing.T) {
	write(t, map[string]string{
		"log": logLine("b.example:80 ::1 - -", "/x") + logLine("a.example:80 ::1 - -", "/x") + logLine("b.example:443 ::1 - bob", "/x"),
	})
	for host, want := range map[string]string{"": "b.example/x\t1\na.example/x\t1\nb.example/x\t1\n", "B.example": "x\t1\nx\t1\n"} {
		if got, err := LoadFiles([]string{"log"}, Options{Host: host}); err != nil || formatted(got) != want {
			t.Errorf("host %q: %+v, %v", host, got, err)
		}
	}
	if _, err := LoadFiles([]string{"log"}, Options{Host: "c"}); err == nil || !strings.Contains(err.Error(), "b.example, a.example") {
		t.Errorf("an absent host: %v", err)
	}
	for _, front := range []string{"client.example - ann lee", "10.0.0.1 192.0.2.1 - -", "10.0.0.1, ::1 - -", "Jan 2 web nginx: ::1 - -"} {
		if got, err := parse(strings.NewReader(logLine(front, "/x"))); err != nil || got.Hosts != nil {
			t.Errorf("%s: %+v, %v", front, got, err)
		}
	}
}

func TestRotatedFilesAreReadOldestFirst(t *testing.T) {
	write(t, map[string]string{
		"a.log": get("/4"), "a.log.1": get("/3"), "a.log.10.gz": gzipped(get("/1")), "a.log.2.gz": gzipped(get("/2")), "a.log.3": "",
		"b.log": "192.0.", "b.log-20260102": get("/6"), "b.log-20251231.gz": gzipped(get("/5")),
	})
	names := strings.Fields("a.log a.log.1 a.log.10.gz a.log.2.gz a.log.3 b.log b.log-20260102 b.log-20251231.gz")
	got, err := LoadFiles(names, Options{})
	if err != nil || strings.Join(got.Paths, "") != "123456" || !slices.Equal(got.Damage, []Damage{{"b.log", 1, 1}}) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestNotes(t *testing.T) {
	partial := strings.Replace(get("/a"), " 200 ", " 206 ", 1)
	for text, want := range map[string]string{
		partial + strings.Repeat(get("/a"), 99):           "",
		partial + get("/a"):                               "1 of 2 reads are partial (status 206)",
		get("/a") + get("/a") + "x\ny\n":                  "log: skipped 2 lines that were not understood; the first is line 3.",
		"#Fields: cs-uri-stem sc-status\n/a 200\n":        "1 of 1 reads have no size",
		logLine("a c - -", "/") + logLine("b c - -", "/"): "2 hosts (a, b)",
	} {
		got, err := parse(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(got.Notes(), "\n"); !strings.Contains(notes, want) || (want == "") != (notes == "") {
			t.Errorf("got %q, want %q", notes, want)
		}
	}
}

func TestLongTraceLeavesMemory(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	var text strings.Builder
	var want, all []Read
	for i := range 2*batchReads + 7 {
		want = append(want, Read{i % 300, int64(i) << (i % 40)})
		fmt.Fprintf(&text, "%d\t%d\n", want[i].File, want[i].Size)
	}
	got, err := parse(strings.NewReader(text.String()))
	if err != nil {
		t.Fatal(err)
	}
	err = got.Each(func(r Read) error {
		all = append(all, r)
		return nil
	})
	if err != nil || !reflect.DeepEqual(all, want) || got.Len() != len(want) || len(got.Reads) != 7 {
		t.Errorf("%d reads of %d, %d in memory, %v", len(all), got.Len(), len(got.Reads), err)
	}
	got.Close()
	if left, err := os.ReadDir(temporary); len(left) > 0 || err != nil {
		t.Errorf("left %v, %v", left, err)
	}
}
