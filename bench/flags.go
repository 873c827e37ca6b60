package bench

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/sweep"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/netmount"
)

// The kinds of value that several commands take.
var (
	anySize      = getopt.SizeFrom(0)
	positiveSize = getopt.SizeFrom(1)
	count        = getopt.Between(0, 1<<30)
	dataKind     = getopt.OneOf(corpus.Kinds...)
	duration     = getopt.Func(parseDuration)
	rate         = getopt.Func(parseRate)
	share        = getopt.Func(parseShare)
)

func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, errors.New("want a time such as 5ms, 30s or 2m")
	}
	return d, nil
}

// parseRate reads bytes a second. A bare number would be taken for MB/s by some
// and for bytes by others, so a low one is refused.
func parseRate(text string) (float64, error) {
	n, err := size.Parse(strings.TrimSuffix(text, "/s"))
	if err != nil || n < 100_000 {
		return 0, errors.New("want a size a second, from 100KB up, such as 150MB")
	}
	return float64(n), nil
}

func parseShare(text string) (float64, error) {
	number, isPercent := strings.CutSuffix(text, "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if isPercent {
		value /= 100
	}
	if err == nil && value >= 0 && value <= 1 {
		return value, nil
	}
	return 0, errors.New("want a share from 0 to 1, such as 0.95 or 95%")
}

const (
	modelHeading   = "Disk model"
	storageHeading = "Disk model or network mount"
)

var storageNames = "a model (" + strings.Join(disk.Names(), ", ") + ") or a real mount (sshfs, webdav, capped)"

// checkStorageFlags refuses a flag that would change none of the storages, which the flag chooser has named.
func checkStorageFlags(set *getopt.FlagSet, chooser string, storages ...string) error {
	queued := slices.ContainsFunc(storages, func(name string) bool {
		model, found := disk.Named(name, disk.Overrides{})
		return found && !model.OneStream || name == sweep.PaperDisk
	})
	rclone := slices.Contains(storages, string(netmount.WebDAV)) || slices.Contains(storages, string(netmount.Capped))
	switch {
	case set.Given("rate", "latency") && !queued && !slices.ContainsFunc(storages, disk.IsModel) && !slices.ContainsFunc(storages, disk.IsNetwork):
		return errors.New("--rate and --latency change a model or a network mount: choose one with " + chooser)
	case set.Given("seek", "requests") && !queued:
		return errors.New("--seek and --requests change the models hdd, net and paper: choose one with " + chooser)
	case set.Given("rclone-flags") && !rclone:
		return errors.New("--rclone-flags changes the mounts webdav and capped: choose one with " + chooser)
	}
	return nil
}

// modelSpeedFlags defines the flags that change how fast a disk model is.
func modelSpeedFlags(set *getopt.FlagSet, o *disk.Overrides) {
	getopt.Var(set, &o.Rate, "rate", "it transfers `SIZE` a second, such as 150MB", getopt.Optional(rate))
	getopt.Var(set, &o.Latency, "latency", "it takes `TIME` to answer, such as 5ms", getopt.Optional(duration))
	getopt.Var(set, &o.Seek, "seek", "it takes `TIME` to seek", getopt.Optional(duration))
}

// modelFlags defines all the flags that change a disk model.
func modelFlags(set *getopt.FlagSet, o *disk.Overrides) {
	modelSpeedFlags(set, o)
	getopt.Var(set, &o.Requests, "requests", "it takes `N` requests at once; 0 is any number", getopt.Optional(getopt.Between(0, 1<<16)))
}

func runsFlag(set *getopt.FlagSet, runs *int) {
	*runs = 4
	getopt.Var(set, runs, "runs", "time each row `N` times", getopt.Between(1, 10_000))
}

func seedFlag(set *getopt.FlagSet, seed *uint64) {
	*seed = 1
	getopt.Var(set, seed, "seed", "generate the data from the seed `N`", getopt.Func(func(text string) (uint64, error) {
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return 0, errors.New("want a whole number, such as 2")
		}
		return n, nil
	}))
}
