package mounttest

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/sys/filestate"
	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// mountNetwork serves a new directory that holds some files, and mounts it.
func mountNetwork(t *testing.T, kind netmount.Kind, before files) (m *netmount.Mount, server string) {
	t.Helper()
	if err := kind.Available(); err != nil {
		testenv.Missing(t, err.Error())
	}
	server = t.TempDir()
	before.write(t, server)
	m, err := netmount.Start(server, netmount.Options{Kind: kind, Writable: true})
	must(t, err)
	t.Cleanup(func() { must(t, m.Close()) })
	return m, server
}

func TestNetworkMountsCostFewMoreRequestsThanPigz(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "pigz")
	// These pay for the temporary name, the sync and the last look at the input.
	for kind, extra := range map[netmount.Kind]int64{netmount.SSHFS: 10, netmount.WebDAV: 4} {
		for _, u := range []use{{"-6", "f", files{"f": text}}, {"-d", "f.gz", files{"f.gz": text}}} {
			t.Run(string(kind)+u.flag, func(t *testing.T) {
				t.Parallel()
				requests := func(tool string) (int64, files) {
					m, server := mountNetwork(t, kind, u.before)
					start := m.Counts()
					succeed(t, tool, u.flag, filepath.Join(m.Dir, u.operand))
					return m.Counts().Since(start).Requests, readFiles(t, server)
				}
				theirs, want := requests("pigz")
				ours, got := requests("pgzip")
				t.Logf("%d requests, and pigz makes %d", ours, theirs)
				if ours > theirs+extra {
					t.Errorf("at most %d more are allowed", extra)
				}
				if !maps.Equal(got, want) {
					t.Errorf("files are %.20q, want %.20q", got, want)
				}
			})
		}
	}
}

func TestOverwriteOnNetworkMounts(t *testing.T) {
	t.Parallel()
	for _, kind := range []netmount.Kind{netmount.SSHFS, netmount.WebDAV} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			m, server := mountNetwork(t, kind, files{"f": text, "f.gz": "older", "empty": ""})
			succeed(t, "pgzip", "-f", filepath.Join(m.Dir, "f"), filepath.Join(m.Dir, "empty"))
			wantFiles(t, server, files{"f.gz": text, "empty.gz": ""})
			succeed(t, "pgzip", "-dr", m.Dir)
			testenv.Eventually(t, "the outputs are on the server", func() bool {
				// rclone sends an empty file only after close has returned.
				_, err := os.Stat(filepath.Join(server, "empty"))
				return err == nil
			})
			wantFiles(t, server, files{"f": text, "empty": ""})
		})
	}
}

func TestLargeInputCostsNoTrialRenameOnRclone(t *testing.T) {
	t.Parallel()
	m, server := mountNetwork(t, netmount.WebDAV, nil)
	name := filepath.Join(t.TempDir(), "f") // only its size counts
	must(t, errors.Join(os.WriteFile(name, nil, 0o600), os.Truncate(name, 1<<30)))
	info, err := os.Stat(name)
	must(t, err)
	replacer := replace.New(replace.Options{})
	output, err := replacer.Create(filepath.Join(m.Dir, "out"), replace.Input{Name: name, Info: info}, false)
	must(t, err)
	_, err = output.Write([]byte(text))
	must(t, err)
	output.Finish(time.Now())
	must(t, replacer.Commit(output)[0])
	wantFiles(t, server, files{"out": text})
	if n := m.Counts().Requests; n > 8 {
		t.Errorf("%d requests", n)
	}
}

// sshfs answers even a forced stat from its own cache, for 20 seconds.
func TestAppendOnTheServerIsSeenThroughSSHFS(t *testing.T) {
	t.Parallel()
	m, server := mountNetwork(t, netmount.SSHFS, files{"f": text})
	input, err := os.Open(filepath.Join(m.Dir, "f"))
	must(t, err)
	info, err := filestate.FreshStat(input)
	must(t, errors.Join(err, input.Close()))
	replacer := replace.New(replace.Options{})
	output, err := replacer.Create(input.Name()+".out", replace.Input{Name: input.Name(), Info: info}, false)
	must(t, err)
	output.Finish(time.Now())

	files{"f": text + "late\n"}.write(t, server)

	if err := replacer.Commit(output)[0]; !errors.Is(err, replace.ErrChanged) {
		t.Errorf("Commit: %v", err)
	}
	wantFiles(t, server, files{"f": text + "late\n", "f.out": ""})
}
