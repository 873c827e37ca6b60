//go:build !unix

package filestate

import "io/fs"

// An Identity tells a file from another that takes its name.
type Identity struct{ info fs.FileInfo }

// IdentityOf returns the identity of a file.
func IdentityOf(info fs.FileInfo) Identity { return Identity{info} }

// Is reports whether both belong to one file.
func (a Identity) Is(b Identity) bool { return Same(a.info, b.info) }
