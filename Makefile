# 'make release' writes the archives, the Debian packages and their checksums to
# dist/. It needs git, bash, zip and GNU's make, tar and coreutils. To build for your
# own machine, 'CGO_ENABLED=0 go install ./cmd/...' is enough.

SYSTEMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 freebsd-amd64 windows-amd64

nfpm := github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
commands := $(patsubst cmd/%/main.go,%,$(wildcard cmd/*/main.go))
work := dist/work
host := $(CURDIR)/$(work)/host
doc := $(work)/share/doc/headstart

# Go takes the version from the commit and its tags. With the commit's time on every
# file, one commit always gives the same bytes.
build := CGO_ENABLED=0 go build -buildvcs=true -trimpath -ldflags='-s -w'
export SOURCE_DATE_EPOCH := $(shell git log -1 --format=%ct)
export MAINTAINER ?= $(shell git log -1 --format='%cn <%ce>')
export TZ := UTC
export LC_ALL := C

SHELL := bash
.SHELLFLAGS := -e -o pipefail -O nullglob -c
.ONESHELL:
.DELETE_ON_ERROR:
.PHONY: release packages

# The version is known only once a command is built, hence the second make.
release:
	rm -rf dist
	umask 022
	$(build) -o $(host)/ ./cmd/...
	version=$$($(host)/pcat --version | sed -n '1s/.* //p')
	[[ $$version != devel ]] || { echo 'Go found no commit: release from a clone, not a worktree or a copy' >&2; exit 1; }
	$(MAKE) --no-print-directory packages VERSION=$$version

name = headstart-$(VERSION)
archives = $(foreach system,$(SYSTEMS),$(name)-$(system).$(if $(filter windows-%,$(system)),zip,tar.gz))
debs = $(patsubst linux-%,headstart_$(VERSION)_%.deb,$(filter linux-%,$(SYSTEMS)))

packages: $(addprefix dist/,$(archives) $(debs))
	cd dist && sha256sum $(archives) $(debs) >SHA256SUMS

# What is the same on every system. The commands write their own man pages and
# completions, and the licences are those of the modules that they link.
$(work)/share:
	mkdir -p $@/{man/man1,bash-completion/completions,zsh/site-functions,fish/vendor_completions.d} $(doc)/licenses/go
	for c in $(commands); do
		$(host)/$$c --generate man | $(host)/pgzip -9 >$@/man/man1/$$c.1.gz
		$(host)/$$c --generate bash >$@/bash-completion/completions/$$c
		$(host)/$$c --generate zsh >$@/zsh/site-functions/_$$c
		$(host)/$$c --generate fish >$@/fish/vendor_completions.d/$$c.fish
	done
	cp -R README.md LICENSE api.txt docs $(doc)
	cp "$$(go env GOROOT)/LICENSE" $(doc)/licenses/go
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/... | sort -u |
		while read -r module dir; do install -D -m 644 -t $(doc)/licenses/$$module "$$dir"/{LICENSE*,licenses/*}; done

# A tree that can be unpacked over /usr/local.
.PRECIOUS: $(work)/$(name)-%
$(work)/$(name)-%: $(work)/share
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) $(build) -o $@/bin/ ./cmd/...
	cp -R $< $@
	chmod -R u=rwX,go=rX $@
	find $@ -exec touch -d @$(SOURCE_DATE_EPOCH) {} +

dist/$(name)-%.tar.gz: $(work)/$(name)-%
	tar -C $(work) --sort=name --owner=0 --group=0 --numeric-owner -c $(<F) | $(host)/pgzip -9 >$@

dist/$(name)-%.zip: $(work)/$(name)-%
	cd $(work) && find $(<F) | sort | zip -qX -@ ../$(@F)

dist/headstart_$(VERSION)_%.deb: $(work)/$(name)-linux-% $(host)/nfpm
	cd $< && ARCH=$* VERSION=$(VERSION) $(host)/nfpm package --packager deb --config $(CURDIR)/packaging/nfpm.yaml --target $(CURDIR)/$@

$(host)/nfpm:
	GOBIN=$(host) go install $(nfpm)
