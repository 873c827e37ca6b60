package netmount

import (
	"fmt"
	"html"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"time"
)

var loopback = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}

// serveHTTP serves the source from this process until the relay is closed.
// "rclone serve http" would take more CPU, and older ones do not tell their port.
func (m *Mount) serveHTTP(secretPath string) (address string, err error) {
	listener, err := net.ListenTCP("tcp4", loopback)
	if err != nil {
		return "", err
	}
	server := &http.Server{Handler: http.StripPrefix(secretPath, folder(m.source)), ReadHeaderTimeout: time.Hour}
	m.relay.running.Go(func() { _ = server.Serve(listener) })
	m.relay.running.Go(func() {
		<-m.relay.ctx.Done()
		_ = server.Close()
	})
	return listener.Addr().String(), nil
}

// A folder is like [http.FileServer], but gives index.html no special meaning.
type folder string

func (f folder) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	file, err := os.OpenInRoot(string(f), filepath.Join(".", r.URL.Path))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	defer file.Close() //nolint:errcheck // it was only read
	info, err := file.Stat()
	var entries []fs.DirEntry
	if err == nil && info.IsDir() {
		entries, err = file.ReadDir(0)
	}
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case info.IsDir():
		writeListing(w, entries)
	default:
		w.Header().Set("Content-Type", "application/octet-stream")
		http.ServeContent(w, r, "", info.ModTime(), file)
	}
}

// writeListing gives rclone a link to each file and folder.
func writeListing(w http.ResponseWriter, entries []fs.DirEntry) {
	w.Header().Set("Content-Type", "text/html")
	for _, entry := range entries {
		link := "./" + url.PathEscape(entry.Name())
		if entry.IsDir() {
			link += "/"
		} else if !entry.Type().IsRegular() {
			continue
		}
		fmt.Fprintf(w, "<a href=\"%s\"></a>\n", html.EscapeString(link))
	}
}
