// Package mounttest holds tests that run the pgzip command on real mounts: file systems
// that lack an operation, that fail late, or that cache attributes. They are a package of
// their own so that no other test of pgzip links FUSE.
package mounttest
