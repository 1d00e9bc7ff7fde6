#!/usr/bin/env bash
# debian.sh SUITE "PACKAGES" COMMAND: runs COMMAND in a small Debian of that suite, made with debootstrap on first use.
# It needs root. The checkout is at /checkout there, read-only, and COMMAND starts in an empty folder.
set -euo pipefail
cd "$(dirname "$0")/.."
root=${PANELNATIVE_SYSTEMS:-$PWD/build/debian}/$1
if [ ! -e "$root/ready" ]; then
  mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' | grep -v security | sed -n 1p)}
  rm -rf "$root" && mkdir -p "$root"
  debootstrap --variant=minbase "$1" "$root" "$mirror" >/dev/null
  cp /etc/hosts "$root/etc/"
  apt-config dump | { grep '^Acquire::https\?::' || true; } >"$root/etc/apt/apt.conf.d/90host"
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/speed"
  mkdir "$root/checkout" && touch "$root/ready"
fi
# The mounts live in a namespace of their own, so none outlasts the command.
exec unshare --mount bash -euc '
  mount --bind -o ro . "$0/checkout" && mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev"
  exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
    bash -euc "apt-get install -y -qq --no-install-recommends $1 >/dev/null; cd \$(mktemp -d); $2"' "$root" "$2" "$3"
