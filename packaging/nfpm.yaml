# The Debian package. 'make release' runs nfpm in the tree of one system.
name: headstart
version: ${VERSION}
arch: ${ARCH}
section: utils
priority: optional
maintainer: ${MAINTAINER}
license: MIT
description: |-
  gzip and cat that read ahead and use all cores
  pgzip replaces gzip and pigz, and pcat replaces cat. pcache mounts a cache that
  protects chosen directories, and pbench finds the prefetch settings that suit a
  storage device.
suggests:
  - fuse3
contents:
  - src: bin/*
    dst: /usr/bin/
  - src: share/man/man1/*
    dst: /usr/share/man/man1/
  - src: share/bash-completion/completions/*
    dst: /usr/share/bash-completion/completions/
  # Debian's zsh does not look in /usr/share/zsh/site-functions.
  - src: share/zsh/site-functions/*
    dst: /usr/share/zsh/vendor-completions/
  - src: share/fish/vendor_completions.d/*
    dst: /usr/share/fish/vendor_completions.d/
  - src: share/doc/headstart
    dst: /usr/share/doc/headstart
    type: tree
  - src: share/doc/headstart/LICENSE
    dst: /usr/share/doc/headstart/copyright
