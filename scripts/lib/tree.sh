# shellcheck shell=bash
# Sourced by scripts that prove something on a bare Debian 12. They need root and a Debian 12 host.
#
# A tree is a debootstrap folder that takes from the host only the way to its package mirrors: apt's
# sources and proxies, pip's and Go's settings, name resolution and local certificate authorities.
# Trees lie under $DRAPE_TREES, where `base` is kept for the next run.

trees=${DRAPE_TREES:-/var/cache/drape-trees}

# Prints the host's sources of Debian 12 packages, the main one first.
debian_sources() {
  local label
  for label in Debian Debian-Security; do
    # shellcheck disable=SC2016  # apt expands these.
    apt-get indextargets --format 'deb $(REPO_URI) $(CODENAME) main' \
      'Identifier: Packages' 'Component: main' "Label: $label" |
      grep -E ' bookworm(-updates|-security)? ' | LC_ALL=C sort -u -k3,3
  done
}

need_base_tree() {
  ((EUID == 0)) || die "making a Debian tree needs root"
  [[ -d $trees/base ]] && return 0
  need_packages debootstrap
  local new=$trees/base.new mirror
  apt-get update -qq >&2 || true
  read -r _ mirror _ < <(debian_sources) || die "apt has no source of Debian 12 packages"
  say "Making a bare Debian 12 in $trees/base"
  rm -rf --one-file-system "$new"
  mkdir -p "$new"
  unshare --mount debootstrap --variant=minbase bookworm "$new" "$mirror" >"$trees/base.log"
  debian_sources >"$new/etc/apt/sources.list"
  apt-config dump | sed -En '/^Acquire::(https?::|Check-)/p' >"$new/etc/apt/apt.conf.d/90host"
  # As in Debian's own container images, installing a package starts no service.
  printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$new/usr/sbin/policy-rc.d"
  rm -rf "$new"/var/cache/apt/archives/*.deb "$new"/var/cache/apt/*.bin "$new"/var/lib/apt/lists/*
  mv "$new" "$trees/base"
}

# new_tree NAME makes a fresh tree, in place of any earlier one of that name, and sets $tree.
new_tree() {
  need_base_tree
  tree=$trees/$1
  rm -rf --one-file-system "$tree"
  cp -a "$trees/base" "$tree"
  cp --dereference /etc/resolv.conf /etc/hosts "$tree/etc/"
  local path
  for path in /usr/local/share/ca-certificates /etc/pip.conf \
    ~root/.config/pip ~root/.pip ~root/.config/go/env; do
    [[ ! -e $path ]] || (cd / && cp -a --parents "${path#/}" "$tree")
  done
}

# in_tree COMMAND... runs a command in $tree, where $tree_ccache, if set, is root's compiler cache.
# Its mounts and processes end with it.
in_tree() {
  local name settings=(HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin)
  for name in {http,https,no}_proxy {HTTP,HTTPS,NO}_PROXY PIP_{,EXTRA_}INDEX_URL GOPROXY GOSUMDB \
    CMAKE_BUILD_PARALLEL_LEVEL; do
    [[ -z ${!name:-} ]] || settings+=("$name=${!name}")
  done
  # shellcheck disable=SC2016  # The inner shell expands these.
  unshare --mount --pid --kill-child bash -ec '
    tree=$1 cache=$2
    shift 2
    mount -t proc proc "$tree/proc"
    mount --rbind /dev "$tree/dev"
    mount --rbind /sys "$tree/sys"
    [[ -z $cache ]] || mount --bind --mkdir "$cache" "$tree/root/.cache/ccache"
    chroot "$tree" env -i "$@"
    exit' - "$tree" "${tree_ccache:-}" "${settings[@]}" "$@"
}

# Installs Debian packages, by name or by path, in $tree.
install_in_tree() {
  in_tree apt-get update -qq
  in_tree env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@" >>"$tree.log"
}
