# SPDX-License-Identifier: GPL-3.0-or-later
# ./run lint and ./run native.

check_lint() {
    need_packages "${runtime_packages[@]}" clang-format
    need_environment runtime lint
    cd "$root"
    local sources
    mapfile -t sources < <(find benchmarks examples include lib python tests \
        -name '*.cc' -o -name '*.h' -o -name '*.inc')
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

# native_build KIND COMPILER-FLAGS [CMAKE OPTIONS]
native_build() {
    build_in "$build/$1" -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="$2" -DENABLE_PYTHON=OFF \
        -DPOLYFIR_TESTS=ON -DPOLYFIR_WERROR="${POLYFIR_WERROR:-OFF}" "${@:3}"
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
            native_build thread "-O0 -g1 -fsanitize=thread -DHWY_COMPILE_ONLY_STATIC" \
                -DPOLYFIR_BLOCKS=OFF
            unrandomized "$build/thread/tests/cpp/test_kernels" --test-case='swaps*' &
            ;;
        neon)
            need_packages g++-aarch64-linux-gnu qemu-user
            native_build neon -O2 -DPOLYFIR_BLOCKS=OFF -DCMAKE_SYSTEM_NAME=Linux \
                -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
                -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_EXE_LINKER_FLAGS=-static
            qemu-aarch64 -cpu cortex-a72 "$build/neon/tests/cpp/test_kernels" &
            ;;
        *)
            say "unknown kind '$kind'; the kinds are address, thread and neon"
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
