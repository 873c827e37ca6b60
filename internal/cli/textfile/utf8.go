package textfile

import "io"

// UTF8 returns the text of src as a Scanner decodes it, for a caller that has to
// repair the text before a Scanner splits it.
func UTF8(src io.Reader) io.Reader { return decode(src) }
