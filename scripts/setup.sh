# SPDX-License-Identifier: GPL-3.0-or-later
# Set-up steps for ./run, which sources this. Each is quick when there is nothing to do.
# macOS has bash 3.2, so nothing here is newer.

say() { echo "run: $*" >&2; }

# Where GNU Radio and the tools come from: an active conda environment that has it, or apt,
# or whatever the user has installed.
if [ -n "${CONDA_PREFIX:-}" ] && [ -d "$CONDA_PREFIX/lib/cmake/gnuradio" ]; then
    system=conda
    build=$root/build/conda
    prefix=$CONDA_PREFIX
    conda_options=(-DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_INSTALL_LIBDIR=lib)
else
    if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
        system=apt
    else
        system=other
    fi
    build=$root/build
    prefix=/usr/local
fi
venv=$build/venv

source "$root/scripts/progress.sh"
source "$root/scripts/packages.sh"

# The first python3 on PATH is often not the one that GNU Radio was built for.
gnuradio_python() {
    local candidate first=/usr/bin/python3
    [ $system != conda ] || first=$CONDA_PREFIX/bin/python
    for candidate in "$first" $(type -aP python3); do
        if "$candidate" -c 'import gnuradio.gr' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    say "no python3 here can import gnuradio.gr. Install GNU Radio 3.10, or use environment.yml"
    exit 1
}

# An environment that sees GNU Radio's packages.
need_environment() {
    if [ "$(cat "$venv/made-in" 2>/dev/null)" != "$root $prefix" ]; then
        say "making a Python environment in ${venv#"$root"/}"
        local python
        python=$(gnuradio_python)
        rm -rf "$venv" "$build/cmake" # Both hold the paths of a checkout and of a GNU Radio.
        quietly "$python" -m venv --system-site-packages "$venv"
        echo "$root $prefix" >"$venv/made-in"
    fi
}

# need_requirements LIST...: those of scripts/requirements.py. pip fetches only what is lacking.
need_requirements() {
    local list
    need_environment
    for list in "$@"; do
        "$venv/bin/python" "$root/scripts/requirements.py" "$list" >"$venv/wanted.txt"
        if ! cmp -s "$venv/wanted.txt" "$venv/$list.txt"; then
            say "making sure of, with pip: $(cut -d ';' -f 1 "$venv/wanted.txt" | xargs)"
            quietly "$venv/bin/python" -m pip install -r "$venv/wanted.txt"
            mv "$venv/wanted.txt" "$venv/$list.txt"
        fi
    done
}

# One compiler for each core, if there is a gigabyte for each.
compilers_at_once() {
    local cores gigabytes
    cores=$(getconf _NPROCESSORS_ONLN)
    gigabytes=$(awk '/^MemAvailable/ { print int($2 / 2 ^ 20) }' /proc/meminfo 2>/dev/null || true)
    gigabytes=${gigabytes:-$cores}
    echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((gigabytes < 1 ? 1 : gigabytes < cores ? gigabytes : cores))}"
}

# build_in FOLDER TARGET [CMAKE OPTIONS]
build_in() {
    local folder=$1 target=$2
    shift 2
    if [ "$(cat "$folder/options" 2>/dev/null)" != "$root $*" ]; then
        say "building in ${folder#"$root"/}"
        if command -v ninja >/dev/null; then export CMAKE_GENERATOR=Ninja; fi
        quietly cmake -S "$root" -B "$folder" "$@"
        echo "$root $*" >"$folder/options"
    fi
    quietly cmake --build "$folder" --target "$target" --parallel "$(compilers_at_once)"
}

# need_module host|all [TARGET]: builds the module, and lets Python and GRC find it.
# The first says which instruction sets are needed. Once all have been built, all are kept.
need_module() {
    local sets=$1
    if [ -n "${POLYFIR_SIMD:-}" ] || grep -qs POLYFIR_TARGETS=all "$build/cmake/options"; then
        sets=all
    fi
    need_packages "${runtime_packages[@]}"
    need_requirements runtime
    build_in "$build/cmake" "${2:-all}" -DPOLYFIR_TARGETS="$sets" -DPOLYFIR_BENCHMARKS=ON \
        -DPOLYFIR_WERROR="${POLYFIR_WERROR:-OFF}" -DCMAKE_INSTALL_PREFIX="$prefix" \
        ${conda_options:+"${conda_options[@]}"}
    export PYTHONPATH=$build/cmake/site${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
    python=$venv/bin/python
}
