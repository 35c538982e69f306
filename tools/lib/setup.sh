# shellcheck shell=bash
# Shared by the scripts in tools/: installs what is missing and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$root/build

# install_packages GROUP...: the packages of those groups in tools/packages.txt.
install_packages() {
    local group package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed for you. See $root/tools/packages.txt." >&2
        return
    fi
    while read -r group package; do
        if [[ " $* " == *" $group "* && $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done <"$root/tools/packages.txt"
    ((${#missing[@]} > 0)) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing${as_root[0]:+ with sudo}: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# configure [CMAKE OPTION]...: a Release build in build/. Under CI, warnings are errors.
configure() {
    local options=(-DCMAKE_BUILD_TYPE=Release "$@")
    [[ -e $build/CMakeCache.txt ]] || options=(-G Ninja "${options[@]}")
    [[ -z ${CI:-} ]] || options+=(-DWORMGAIT_WERROR=ON)
    cmake -S "$root" -B "$build" --log-level=WARNING "${options[@]}" >/dev/null
}

build_programs() {
    install_packages build
    if [[ -e $build/CMakeCache.txt ]]; then configure; else configure -DWORMGAIT_TESTS=OFF; fi
    cmake --build "$build" --parallel "$(nproc)" --target wormsim wormanalyzer >&2
}
