# SPDX-License-Identifier: GPL-3.0-or-later
# Set-up steps for ./run, which sources this. Each is quick when there is nothing to do.

build=$root/build
venv=$build/venv

runtime_packages=(
    ca-certificates cmake g++ gnuradio gnuradio-dev libhwy-dev libopenblas0-pthread libspdlog-dev
    make ninja-build nlohmann-json3-dev pkg-config pybind11-dev python3-dev python3-matplotlib
    python3-scipy python3-soundfile python3-threadpoolctl python3-venv
)
test_packages=(gir1.2-gtk-3.0 gr-osmosdr gr-satellites xauth xvfb)

say() { echo "run: $*" >&2; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Prints the log's last line while process $1 lives: in place on a terminal, else now and then.
show_progress() {
    local seconds=0 line
    while sleep 1 2>/dev/null && kill -0 "$1" 2>/dev/null; do
        seconds=$((seconds + 1))
        line=$(tail -n 1 "$build/setup.log" | tr -d '\r' | cut -c 1-66)
        if [ -t 2 ]; then
            printf '\r\033[K  %3d s  %s' "$seconds" "$line" >&2
        elif [ $((seconds % 15)) = 0 ]; then
            say "  $seconds s  $line"
        fi
    done
}

# Runs a command, and shows its progress, but all that it said only if it fails.
quietly() {
    mkdir -p "$build"
    # So that no progress is written over the question for a password.
    if [ "$1" = as_root ]; then as_root true; fi
    show_progress $$ </dev/null >/dev/null &
    local watcher=$! status=0
    "$@" >"$build/setup.log" 2>&1 || status=$?
    kill "$watcher" 2>/dev/null || true
    wait "$watcher" 2>/dev/null || true
    if [ -t 2 ]; then printf '\r\033[K' >&2; fi
    if [ $status != 0 ]; then
        tail -n 60 "$build/setup.log" >&2
        say "failed: $*"
        exit 1
    fi
}

need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        return # Not Debian: docs/installation.md lists what to install by hand.
    fi
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        say "installing with apt: ${missing[*]}"
        quietly as_root apt-get update
        quietly as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y --no-install-recommends "${missing[@]}"
    fi
}

# The package would start a network service, so the tests take only its program. They skip without.
need_dump1090() {
    local folder=$build/dump1090
    if [ ! -d "$folder/usr" ] && [ -d "$root/../shared/recordings" ] && command -v dpkg >/dev/null; then
        mkdir -p "$folder"
        (cd "$folder" && apt-get download dump1090-mutability && dpkg -x ./*.deb .) >/dev/null 2>&1 ||
            say "could not fetch dump1090-mutability"
    fi
    export PATH=$PATH:$folder/usr/bin
}

# The first python3 on PATH is often not the one that GNU Radio was built for.
gnuradio_python() {
    local candidate
    for candidate in /usr/bin/python3 $(type -aP python3); do
        if "$candidate" -c 'import gnuradio.gr' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    say "no python3 here can import gnuradio.gr; install GNU Radio 3.10"
    exit 1
}

# An environment that sees GNU Radio, with the named lists from scripts/requirements.py.
need_environment() {
    if [ "$(cat "$venv/made-in" 2>/dev/null)" != "$root" ]; then
        say "making a Python environment in build/venv"
        local python
        python=$(gnuradio_python)
        rm -rf "$venv" "$build/cmake" # Both hold the path of a checkout that has moved.
        quietly "$python" -m venv --system-site-packages "$venv"
        echo "$root" >"$venv/made-in"
    fi
    local list
    for list in "$@"; do
        "$venv/bin/python" "$root/scripts/requirements.py" "$list" >"$venv/wanted.txt"
        if ! cmp -s "$venv/wanted.txt" "$venv/$list.txt"; then
            say "installing with pip: $(cut -d ';' -f 1 "$venv/wanted.txt" | xargs)"
            quietly "$venv/bin/python" -m pip install -r "$venv/wanted.txt"
            mv "$venv/wanted.txt" "$venv/$list.txt"
        fi
    done
}

# build_in FOLDER [CMAKE OPTIONS]
build_in() {
    local folder=$1
    shift
    if [ "$(cat "$folder/options" 2>/dev/null)" != "$root $*" ]; then
        say "building in ${folder#"$root"/}"
        quietly cmake -S "$root" -B "$folder" -G Ninja "$@"
        echo "$root $*" >"$folder/options"
    fi
    quietly cmake --build "$folder"
}

# need_module [REQUIREMENT LISTS]: builds the module, and lets Python and GRC find it.
need_module() {
    need_packages "${runtime_packages[@]}"
    need_environment runtime "$@"
    build_in "$build/cmake" -DPOLYFIR_BENCHMARKS=ON -DPOLYFIR_WERROR="${POLYFIR_WERROR:-OFF}"
    export PYTHONPATH=$build/cmake/site${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
    python=$venv/bin/python
}
