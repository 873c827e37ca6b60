// Package strictio turns into errors what would otherwise be a hang or a silent loss:
// a reader that keeps returning nothing, and a writer that takes less without saying why.
package strictio

import "io"

// Read returns some bytes or an error. p must not be empty.
func Read(r io.Reader, p []byte) (int, error) {
	const tries = 100 // as many as bufio allows
	for range tries {
		if n, err := r.Read(p); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// Write writes all of p or returns an error. An empty p does not reach w.
func Write(w io.Writer, p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	n, err := w.Write(p)
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	return n, err
}
