package netmount

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// sftpServer returns the path of OpenSSH's server, which is seldom on PATH, or "".
func sftpServer() string {
	for _, dir := range []string{"", "/usr/lib/openssh", "/usr/libexec/openssh", "/usr/lib/ssh", "/usr/libexec"} {
		if path, err := exec.LookPath(filepath.Join(dir, "sftp-server")); err == nil {
			return path
		}
	}
	return ""
}

// startWatchdog starts a shell that unmounts when this process dies, which closes
// its input. The client cannot be relied on for that: rclone sometimes ends first.
func (m *Mount) startWatchdog() (err error) {
	cmd := exec.Command("sh", "-c", `trap "" TERM PIPE; read -r line; exec fusermount3 -quz -- "$0"`, m.Dir)
	if _, err = cmd.StdinPipe(); err == nil { // cmd keeps the pipe open until it has ended
		m.watchdog, err = start(cmd)
	}
	return err
}

// startSSHFS starts both ends. Each speaks SFTP on its standard input and output.
func (m *Mount) startSSHFS() error {
	server := exec.Command(sftpServer())
	client := exec.Command("sshfs", "-f", "-o", "passive", "netmount:"+m.source, m.Dir)
	if !m.opts.Writable {
		client.Args = append(client.Args, "-o", "ro")
	}
	toServer, err := startOnSocket(&m.server, server)
	if err != nil {
		return err
	}
	toClient, err := startOnSocket(&m.client, client)
	if err != nil {
		_ = toServer.Close()
		return err
	}
	m.relay.join(toClient, toServer, m.counter.readSFTP)
	return nil
}

func startOnSocket(started **process, cmd *exec.Cmd) (conn, error) {
	ours, theirs, err := socketPair()
	if err != nil {
		return nil, err
	}
	defer theirs.Close() //nolint:errcheck // the program has its own copy
	cmd.Stdin, cmd.Stdout = theirs, theirs
	if *started, err = start(cmd); err != nil {
		_ = ours.Close()
		return nil, err
	}
	return ours, nil
}

// rclone returns a command that ignores the user's own configuration. Secrets go
// into its environment, since everyone may read its arguments.
func (m *Mount) rclone(secret string, args ...string) *exec.Cmd {
	cmd := exec.Command("rclone", append([]string{"--config="}, args...)...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "RCLONE_") })
	cmd.Env = append(cmd.Env, secret)
	if !m.opts.Writable {
		cmd.Args = append(cmd.Args, "--read-only")
	}
	return cmd
}

// serve starts the server for rclone, with the relay in front of it.
func (m *Mount) serve() error {
	secretPath, start := "/"+rand.Text(), m.serveHTTP
	if m.opts.Kind == WebDAV {
		start = m.serveWebDAV
	}
	address, err := start(secretPath)
	if err != nil {
		return err
	}
	address, err = m.relay.listen(address, m.counter.readHTTP)
	m.url = "http://" + address + secretPath + "/"
	return err
}

// servingAt finds the port that the system chose in the server's log.
var servingAt = regexp.MustCompile(`http://(127\.0\.0\.1:[1-9]\d*)/`)

func (m *Mount) serveWebDAV(secretPath string) (address string, err error) {
	// The server needs no read-ahead of its own, which would only take CPU from what is measured.
	cmd := m.rclone("RCLONE_BASEURL="+secretPath, "serve", "webdav", "--addr=127.0.0.1:0", "--buffer-size=0",
		"--cache-dir="+filepath.Join(m.scratch, "server"), m.source)
	if m.server, err = start(cmd); err != nil {
		return "", err
	}
	if err := m.server.await(func() bool { return servingAt.MatchString(m.server.log.String()) }); err != nil {
		return "", err
	}
	return servingAt.FindStringSubmatch(m.server.log.String())[1], nil
}

func (m *Mount) cacheDir() string { return filepath.Join(m.scratch, "client") }

func (m *Mount) startRclone() (err error) {
	backend, url := ":http:", "RCLONE_HTTP_URL="+m.url
	if m.opts.Kind == WebDAV {
		backend, url = ":webdav:", "RCLONE_WEBDAV_URL="+m.url
	}
	cmd := m.rclone(url, "mount", backend, m.Dir, "--cache-dir="+m.cacheDir())
	cmd.Args = append(cmd.Args, m.opts.RcloneFlags...)
	m.client, err = start(cmd)
	return err
}
