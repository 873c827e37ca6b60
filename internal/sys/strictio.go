package sys

import "io"

// ReadSome returns some bytes or an error, where a reader that keeps returning
// nothing would cause a hang. p must not be empty.
func ReadSome(r io.Reader, p []byte) (int, error) {
	const tries = 100 // as many as bufio allows
	for range tries {
		if n, err := r.Read(p); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// WriteAll writes all of p or returns an error, also if w takes less without saying
// why. An empty p does not reach w.
func WriteAll(w io.Writer, p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	n, err := w.Write(p)
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	return n, err
}
