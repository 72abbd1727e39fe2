# SPDX-License-Identifier: GPL-3.0-or-later
# Running a long command with one line of progress.

# Prints the log's last line while process $1 lives: in place on a terminal, else now and then.
show_progress() {
    local seconds=0 line
    while sleep 1 2>/dev/null && kill -0 "$1" 2>/dev/null; do
        seconds=$((seconds + 1))
        line=$(tail -n 1 "$build/setup.log" | tr -d '\r' | cut -c 1-66)
        # Ninja tells of a file only once it is compiled, and the first take longest.
        [[ $line != *'Re-checking globbed'* ]] || line="compiling the first files"
        if [ -t 2 ]; then
            printf '\r\033[K  %3d s  %s' "$seconds" "$line" >&2
        elif [ $((seconds % 10)) = 0 ]; then
            say "  $seconds s  $line"
        fi
    done
}

# Runs a command, and shows its progress, but all that it said only if it fails.
quietly() {
    mkdir -p "$build"
    # So that no progress is written over the question for a password.
    case $1 in as_root | apt_get) as_root true ;; esac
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
