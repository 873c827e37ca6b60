//go:build !unix

package inherited

import "os"

const readable, writable, noFollow = 0, 0, 0

func awaitRetry(*os.File, error, int16) bool { return false }

func passed(int) bool { return true }
