#!/bin/sh
# Installs the Debian packages named in the arguments. Their services are neither started nor enabled.
set -eu

policy=/usr/sbin/policy-rc.d
saved=$policy.before-certscope
preset=/run/systemd/system-preset/00-certscope.preset

restore() {
  rm -f "$policy" "$preset"
  if [ -e "$saved" ]; then mv "$saved" "$policy"; fi
}

if [ -e "$policy" ] && [ ! -e "$saved" ]; then mv "$policy" "$saved"; fi
trap restore EXIT
trap 'exit 130' HUP INT TERM
printf '#!/bin/sh\nexit 101\n' >"$policy"
chmod 755 "$policy"
mkdir -p "${preset%/*}"
echo 'disable *' >"$preset"

export DEBIAN_FRONTEND=noninteractive
apt-get update -qq || echo 'Some package lists could not be updated.' >&2
apt-get install -qq -y --no-install-recommends --no-remove -o DPkg::Lock::Timeout=300 "$@"
