# shellcheck shell=bash
# Sourced by the scripts beside it: installs missing Debian packages, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

build_packages=(gcc libc6-dev meson ninja-build pkg-config python3 libjack-jackd2-dev libfftw3-dev
    libopenblas-dev liblapacke-dev liblo-dev libconfig-dev libsndfile1-dev libcjson-dev
    libsystemd-dev libmatio-dev libnetcdf-dev libsoxr-dev libwebsockets-dev libhdf5-dev
    libmpg123-dev libcairo2-dev libpango1.0-dev libqrencode-dev libebur128-dev zlib1g-dev
    fonts-dejavu-core libcmocka-dev)

# need PACKAGE...: installs those that are missing, and those that the build needs.
need() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; assuming that these are installed: ${build_packages[*]} $*" >&2
        return
    fi
    for package in "${build_packages[@]}" "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing: ${missing[*]}"
    if ((EUID != 0)); then
        as_root=(sudo)
        command -v sudo >/dev/null || {
            echo "That needs root. Run as root: apt-get install ${missing[*]}" >&2
            return 1
        }
    fi
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q)
    quietly "${apt[@]}" update
    quietly "${apt[@]}" install -y --no-install-recommends --no-remove "${missing[@]}"
}

# build [TARGET...]: in the folder build.
build() {
    echo "Building"
    [[ -f $root/build/build.ninja ]] || quietly meson setup "$root/build" "$root"
    quietly ninja -C "$root/build" "$@"
}

# quietly COMMAND...: shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        echo "$output" >&2
        return 1
    }
}
