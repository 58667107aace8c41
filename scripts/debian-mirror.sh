#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by the scripts that make a root: how this system reaches Debian's packages.

# Prints the address of the Debian mirror that apt uses.
debian_mirror() {
    local uri
    # shellcheck disable=SC2016  # apt expands the field.
    uri=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    # Cloud images name a file that lists the mirrors.
    if [[ $uri == mirror+file:* ]]; then
        uri=${uri#mirror+file:}
        uri=$(awk '/^[a-z]+:/ { print $1; exit }' "${uri%/}")
    fi
    if [ -z "$uri" ]; then
        echo "apt knows no Debian mirror here: run apt-get update, or give --mirror" >&2
        return 2
    fi
    echo "$uri"
}

# Prints apt's proxies and its checks of a mirror's date, as lines for apt.conf.
apt_network_settings() {
    apt-config dump --no-empty Acquire::http::Proxy Acquire::https::Proxy \
        Acquire::Check-Date Acquire::Check-Valid-Until
}
