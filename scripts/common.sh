# Sourced by the other scripts, from the repository's root.
# shellcheck shell=bash

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian. Make sure that you have the like of: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *' installed' ]] || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Puts the tools of scripts/requirements.txt on the PATH, in a virtual environment under target/.
need_python_tools() {
    local venv=$PWD/target/venv
    if ! cmp -s scripts/requirements.txt "$venv/requirements.txt"; then
        need_packages python3 python3-venv
        python3 -m venv "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check -r scripts/requirements.txt
        # A test runs one file of Moonraker, which needs Pillow and none of the server's other dependencies.
        "$venv/bin/pip" install --quiet --disable-pip-version-check --no-deps moonraker==0.11.0
        cp scripts/requirements.txt "$venv/"
    fi
    export PATH=$venv/bin:$PATH
}

# What the tests and benchmarks start for themselves, and the tools with which they disturb it.
need_servers() {
    need_packages postgresql rabbitmq-server openssl procps
}
