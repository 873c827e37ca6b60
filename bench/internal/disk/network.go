package disk

import (
	"slices"

	"github.com/headstart/headstart/internal/testkit/netmount"
)

// Network returns the real network mount of that name. The changes that a
// model takes apply to its link: the latency is the round trip, and the rate
// holds for each connection.
func Network(name string, o Overrides, rcloneFlags []string) (opts netmount.Options, found bool) {
	opts = netmount.Kind(name).Options()
	opts.RcloneFlags = rcloneFlags
	override(&opts.RoundTrip, o.Latency)
	override(&opts.Rate, o.Rate)
	return opts, IsNetwork(name)
}

// IsNetwork reports whether name stands for a real network mount.
func IsNetwork(name string) bool { return slices.Contains(netmount.Kinds, netmount.Kind(name)) }

// IsModel reports whether [Named] knows name.
func IsModel(name string) bool { return slices.Contains(Names(), name) }

// Storages lists the names of the models and of the network mounts.
func Storages() []string {
	names := Names()
	for _, kind := range netmount.Kinds {
		names = append(names, string(kind))
	}
	return names
}
