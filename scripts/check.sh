# SPDX-License-Identifier: GPL-3.0-or-later
# ./run lint, ./run docs and ./run native.

check_lint() {
    need_packages "${runtime_packages[@]}" clang-format
    need_requirements runtime lint
    cd "$root"
    local sources
    sources=($(find benchmarks cmake examples include lib python tests \
        -name '*.cc' -o -name '*.h' -o -name '*.inc'))
    if [ "${1:-}" = --fix ]; then
        clang-format -i "${sources[@]}"
        "$venv/bin/ruff" check --fix-only --quiet .
        "$venv/bin/ruff" format --quiet .
    fi
    clang-format --dry-run --Werror "${sources[@]}"
    "$venv/bin/ruff" format --check .
    "$venv/bin/ruff" check .
    "$venv/bin/mypy"
}

check_docs() {
    need_module host
    need_requirements docs
    "$python" -m sphinx --fail-on-warning --quiet "$root/docs" "$root/build/manual"
    say "open build/manual/index.html"
}

# native_build KIND COMPILER-FLAGS [CMAKE OPTIONS]
native_build() {
    build_in "$build/$1" all -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="$2" -DENABLE_PYTHON=OFF \
        -DPOLYFIR_TESTS=ON -DPOLYFIR_WERROR="${POLYFIR_WERROR:-OFF}" "${@:3}"
}

# A folder with the header-only libraries alone: a cross compiler must not see the rest of this
# system's.
headers() {
    mkdir -p "$build/headers"
    ln -sf /usr/include/{doctest,hwy,nlohmann} "$build/headers"
    echo "$build/headers"
}

check_native() {
    need_packages "${runtime_packages[@]}" doctest-dev
    # Each kind's tests run while the next is built.
    local kinds=("$@") kind running=() each
    [ $# -gt 0 ] || kinds=(address thread neon)
    for kind in "${kinds[@]}"; do
        case $kind in
        address)
            # Optimising the instrumented vector loops takes minutes for each instruction set.
            native_build address "-O0 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all"
            {
                unrandomized "$build/address/tests/cpp/test_kernels"
                unrandomized "$build/address/tests/cpp/test_blocks"
            } &
            ;;
        thread)
            native_build thread "-O0 -g1 -fsanitize=thread" -DPOLYFIR_BLOCKS=OFF \
                -DPOLYFIR_TARGETS=EMU128
            unrandomized "$build/thread/tests/cpp/test_kernels" --test-case='swaps*' &
            ;;
        neon)
            need_packages g++-aarch64-linux-gnu qemu-user
            native_build neon -O2 -DPOLYFIR_BLOCKS=OFF -DCMAKE_SYSTEM_NAME=Linux \
                -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
                -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_EXE_LINKER_FLAGS=-static \
                -DCMAKE_INCLUDE_PATH="$(headers)"
            qemu-aarch64 -cpu cortex-a72 "$build/neon/tests/cpp/test_kernels" &
            ;;
        portable)
            # Another compiler, none of its extensions, and a long double that is only a double.
            need_packages clang libboost-dev
            native_build portable "-O1 -mlong-double-64" -DPOLYFIR_BLOCKS=OFF -DPOLYFIR_PORTABLE=ON \
                -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_C_COMPILER=clang
            "$build/portable/tests/cpp/test_kernels" &
            ;;
        windows)
            need_packages g++-mingw-w64-x86-64-posix wine wine64
            native_build windows -O2 -DPOLYFIR_BLOCKS=OFF -DCMAKE_SYSTEM_NAME=Windows \
                -DCMAKE_SYSTEM_PROCESSOR=AMD64 -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix \
                -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc-posix -DCMAKE_EXE_LINKER_FLAGS=-static \
                -DCMAKE_INCLUDE_PATH="$(headers)"
            WINEPREFIX=$build/windows/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml= \
                wine "$build/windows/tests/cpp/test_kernels.exe" &
            ;;
        *)
            say "unknown kind '$kind'; the kinds are address, thread, neon, portable and windows"
            exit 2
            ;;
        esac
        running+=($!)
    done
    for each in "${running[@]}"; do wait "$each"; done
}

# GCC 12's sanitizers cannot start under the address randomisation of recent kernels.
unrandomized() {
    if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}
