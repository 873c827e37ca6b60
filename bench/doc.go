// Package bench is the home of pbench's experiments, slow-disk models and
// reports. The packages below it serve that command alone: they are not a
// stable interface, and may change in any release.
package bench
