# SPDX-License-Identifier: GPL-3.0-or-later
# The system's packages: installed with apt where that is in charge, and else only looked for.

runtime_packages=(
    ca-certificates cmake g++ gnuradio gnuradio-dev libhwy-dev libopenblas0-pthread libspdlog-dev
    make ninja-build nlohmann-json3-dev pkg-config pybind11-dev python3-dev python3-matplotlib
    python3-scipy python3-soundfile python3-threadpoolctl python3-venv
)
test_packages=(gir1.2-gtk-3.0 gr-osmosdr gr-satellites)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# apt-get, after any other apt has finished, as one often has not just after a first boot.
# It tells of the wait on descriptor 3, which is not hidden in the log.
apt_get() {
    local said=$build/apt.log waited= deadline=$((SECONDS + 1800))
    until as_root env DEBIAN_FRONTEND=noninteractive LC_ALL=C apt-get "$@" 2>&1 | tee "$said"; do
        grep -q 'Could not get lock' "$said" && [ $SECONDS -lt $deadline ] || return 1
        [ -n "$waited" ] || say "waiting for another apt to finish" 2>&3
        waited=yes
        sleep 3
    done
}

install_with_apt() {
    local package missing=
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing="$missing $package"
    done
    if [ -n "$missing" ]; then
        say "installing with apt:$missing"
        quietly apt_get update 3>&2
        quietly apt_get install -y --no-install-recommends $missing 3>&2
    fi
}

# The program that shows a Debian package's like to be there. CMake names the missing headers.
program_of() {
    case $1 in
    g++) echo "${CXX:-c++}" ;;
    gnuradio) echo gnuradio-config-info ;;
    make) command -v ninja || echo make ;;
    clang | clang-format | cmake | debootstrap | git | wine) echo "$1" ;;
    g++-aarch64-linux-gnu) echo aarch64-linux-gnu-g++ ;;
    g++-mingw-w64-x86-64-posix) echo x86_64-w64-mingw32-g++-posix ;;
    qemu-user) echo qemu-aarch64 ;;
    esac
}

# need_packages NAME...: by Debian's names.
need_packages() {
    if [ $system = apt ]; then
        install_with_apt "$@"
        return
    fi
    local package program missing=
    for package in "$@"; do
        program=$(program_of "$package")
        [ -z "$program" ] || command -v "${program%% *}" >/dev/null ||
            missing="$missing"$'\n'"    $program (Debian's $package)"
    done
    if [ -n "$missing" ]; then
        say "these programs are missing:$missing"
        if [ $system = conda ]; then
            say "conda env update -f environment.yml adds what the build needs"
        else
            say "install them as this system does, or use conda with environment.yml"
        fi
        exit 1
    fi
}

# The package would start a network service, so the tests take only its program. They skip without.
need_dump1090() {
    local folder=$build/dump1090
    if [ ! -d "$folder/usr" ] && [ -d "$root/../shared/recordings" ] && [ $system = apt ]; then
        mkdir -p "$folder"
        (cd "$folder" && apt-get download dump1090-mutability && dpkg -x ./*.deb .) >/dev/null 2>&1 ||
            say "could not fetch dump1090-mutability"
    fi
    export PATH=$PATH:$folder/usr/bin
}
