# shellcheck shell=bash
# Sourced by every script: moves to the repository's root and defines the `need_*` functions, which
# install what scripts/deps lists. Each is quick and silent when nothing is missing.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

root=$PWD
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
export CMAKE_BUILD_PARALLEL_LEVEL=$jobs
# Debian keeps nginx and debootstrap in sbin, which is not on an ordinary user's path.
export PATH=$root/build/venv/bin:$root/build/go/bin:$root/build/conda/bin:$PATH:/usr/sbin:/sbin

say() { printf '\n== %s\n' "$*" >&2; }

die() {
  printf '%s: %s\n' "$0" "$*" >&2
  exit 1
}

# choose "A B C" WORD... sets the array $chosen to the words, or to all choices if there are none.
choose() {
  local word
  for word in "${@:2}"; do
    [[ " $1 " == *" $word "* ]] || die "'$word' is not one of: $1"
  done
  read -ra chosen <<<"${*:2}"
  ((${#chosen[@]})) || read -ra chosen <<<"$1"
}

# Prints the Debian packages of the named lists, one a line.
debian_packages() {
  local list
  for list; do sed -E 's/[[:space:]]*#.*//; /^$/d' "scripts/deps/debian-$list.txt"; done
}

is_debian_12() { grep -qsx 'ID=debian' /etc/os-release && grep -qx 'VERSION_ID="12"' /etc/os-release; }

# Installs the missing ones of these packages on Debian 12. Elsewhere it names them and carries on,
# since they may be there under other names.
need_packages() {
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ! is_debian_12; then
    say "This is not Debian 12, so nothing is installed. drape needs your system's equivalents of:"
    echo "${missing[*]}" | fold -s >&2
    return 0
  fi
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "ask an administrator to run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  say "Installing ${missing[*]}"
  # One unreachable source fails the update, but need not fail the installation.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# need_debian LIST... installs scripts/deps/debian-LIST.txt.
need_debian() {
  local packages
  mapfile -t packages < <(debian_packages "$@")
  need_packages "${packages[@]}"
}

# need_pypi LIST... installs scripts/deps/pypi-LIST.txt into build/venv.
need_pypi() {
  local list
  if [[ ! -x build/venv/bin/pip ]]; then
    need_packages ca-certificates python3-venv
    python3 -m venv --clear build/venv
  fi
  for list; do
    cmp -s "scripts/deps/pypi-$list.txt" "build/venv/pypi-$list.txt" && continue
    say "Installing scripts/deps/pypi-$list.txt into build/venv"
    build/venv/bin/pip install --quiet --requirement "scripts/deps/pypi-$list.txt" >&2
    cp "scripts/deps/pypi-$list.txt" build/venv/
  done
}

# Installs Go, and grpcurl into build/go/bin: the last release that Debian 12's Go can build.
need_grpcurl() {
  command -v go >/dev/null || need_packages ca-certificates golang-go
  [[ -x build/go/bin/grpcurl ]] && return 0
  say "Installing grpcurl into build/go/bin"
  GOBIN=$root/build/go/bin CGO_ENABLED=0 go install github.com/fullstorydev/grpcurl/cmd/grpcurl@v1.8.9
}

# Installs scripts/deps/conda-test.txt, the programs that Debian 12 lacks, into build/conda. It needs
# micromamba, and fails rather than exits.
need_conda() {
  local list=scripts/deps/conda-test.txt
  cmp -s "$list" build/conda/conda-test.txt && return 0
  command -v micromamba >/dev/null || return 1
  say "Installing $list into build/conda"
  micromamba create --yes --quiet --prefix "$root/build/conda" --override-channels \
    --channel conda-forge --file "$list" >&2 && cp "$list" build/conda/
}

# Installs all that the tests need.
need_test_tools() {
  need_debian build test
  need_pypi test
  need_grpcurl
  need_conda || say "micromamba is missing or failed, so the tests that need a program of" \
    "scripts/deps/conda-test.txt are left out unless it is on PATH. pytest lists them at its end."
}
