package main

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// startSSHD serves logins on loopback with this process's PATH, and returns an ssh command
// for which every host is that server.
func startSSHD(t *testing.T, home string) (ssh string) {
	sshd := testenv.Tool(t, "/usr/sbin/sshd")
	if os.Geteuid() == 0 {
		must(t, os.MkdirAll("/run/sshd", 0o755)) // root's sshd demands it, and its service would make it
	}
	key := filepath.Join(home, "key")
	filter(t, nil, testenv.Tool(t, "ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", key)
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)

	server, client := filepath.Join(home, "sshd_config"), filepath.Join(home, "ssh_config")
	must(t, os.WriteFile(server, fmt.Appendf(nil, `HostKey %[1]s
AuthorizedKeysFile %[1]s.pub
AuthenticationMethods publickey
StrictModes no
PermitUserRC no
SetEnv "PATH=%s" "HOME=%s" GORACE=atexit_sleep_ms=0
`, key, os.Getenv("PATH"), home), 0o600))
	must(t, os.WriteFile(client, fmt.Appendf(nil, `HostName 127.0.0.1
Port %d
IdentityFile %s
IdentitiesOnly yes
IdentityAgent none
BatchMode yes
KexAlgorithms curve25519-sha256
StrictHostKeyChecking no
UserKnownHostsFile /dev/null
LogLevel ERROR
`, listener.Addr().(*net.TCPAddr).Port, key), 0o600))

	// With one sshd for each connection, the port is never free for another process to take.
	var logins sync.WaitGroup
	logins.Go(func() {
		for {
			conn, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			socket, err := conn.File()
			_ = conn.Close()
			if err != nil {
				t.Error(err)
				return
			}
			logins.Go(func() {
				defer func() { _ = socket.Close() }()
				var log bytes.Buffer
				cmd := exec.CommandContext(t.Context(), sshd, "-i", "-e", "-f", server)
				cmd.Stdin, cmd.Stdout, cmd.Stderr = socket, socket, &log
				err := cmd.Run()
				t.Logf("sshd: %v\n%s", err, &log)
			})
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		logins.Wait()
	})
	return testenv.Tool(t, "ssh") + " -F " + client
}

func TestTheRecipeForSeveralHosts(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "parallel")
	page, err := os.ReadFile("../../docs/index.md")
	must(t, err)
	recipe := regexp.MustCompile("```sh\n([^`]*--sshlogin[^`]*)```").FindSubmatch(page)
	if recipe == nil {
		t.Fatal("docs/index.md has no such recipe")
	}
	home, shared := t.TempDir(), t.TempDir()
	ssh := startSSHD(t, home)
	run := func(parts string) ([]byte, error) {
		script := regexp.MustCompile(`parts=\d+`).ReplaceAllString(string(recipe[1]), "parts="+parts)
		cmd := command(shared, "bash", "-c", script)
		cmd.Env = append(cmd.Env, "HOME="+home, "PARALLEL_SSH="+ssh)
		return cmd.CombinedOutput()
	}

	plain := corpus.Bytes(corpus.FASTQ, 1, 2<<20)
	must(t, os.WriteFile(filepath.Join(shared, "reads.fastq.gz"), filter(t, plain, "gzip", "-1"), 0o600))
	// It keeps the second line of each record, so a part that starts inside a record shows.
	const sequences = "awk 'NR % 4 == 2'"
	job := filepath.Join(shared, "my-filter")
	filter(t, []byte("#!/bin/sh\ntest -n \"$SSH_CONNECTION\" && "+sequences+"\n"), "install", "/dev/stdin", job)
	if out, err := run("5"); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	result := filepath.Join(shared, "result.gz")
	if !bytes.Equal(filter(t, nil, "gzip", "-dc", result), filter(t, plain, "sh", "-c", sequences)) {
		t.Error("the joined parts differ from the result of one job")
	}

	must(t, os.Remove(result))
	must(t, os.Remove(job))
	_, err = run("1")
	if _, statErr := os.Stat(result); err == nil || statErr == nil {
		t.Errorf("a job that fails in the middle of its pipeline must stop the recipe: %v, %v", err, statErr)
	}
}
