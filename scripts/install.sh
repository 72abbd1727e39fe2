# SPDX-License-Identifier: GPL-3.0-or-later
# ./run install and ./run uninstall, where the stock GNU Radio looks: under /usr/local, or in the
# active conda environment.

# What was installed is listed there, so that any checkout can remove it.
manifest=$prefix/share/gr-polyfir/installed.txt

as_owner() {
    if [ $system = conda ]; then "$@"; else as_root "$@"; fi
}

refresh_linker() {
    if [ $system != conda ] && [ "$(uname)" = Linux ]; then as_root ldconfig; fi
}

# The Python packages that the system lacks, for a private folder of the module.
fetch_extras() {
    say "fetching the Python packages that the system lacks"
    quietly "$(gnuradio_python)" -m venv --clear --system-site-packages --without-pip "$build/extra"
    quietly env PYTHONNOUSERSITE=1 PYTHONPATH= \
        "$python" -m pip --python "$build/extra/bin/python" install -r "$venv/runtime.txt"
}

extras() { "$build/extra/bin/python" -c 'import site; print(site.getsitepackages()[0])'; }

install_module() {
    need_packages "${runtime_packages[@]}" gir1.2-gtk-3.0
    need_module all
    fetch_extras

    [ ! -e "$manifest" ] || uninstall_module
    say "installing under $prefix"
    as_owner mkdir -p "$(dirname "$manifest")"
    quietly as_owner cmake --install "$build/cmake"
    as_owner install -m 644 "$build/cmake/install_manifest.txt" "$manifest"
    as_owner cp -R "$(extras)" "$(installed_package)/_packages"
    as_owner chmod -R a+rX "$(installed_package)"
    # Users may not be able to write here, and would then compile it at every start.
    quietly as_owner "$python" -m compileall "$(installed_package)" -x /_packages/
    refresh_linker
    say "done: start gnuradio-companion, or check with: polyfir doctor"
}

installed_package() { dirname "$(grep -m 1 '/gnuradio/polyfir/__init__\.py$' "$manifest")"; }

uninstall_module() {
    if [ ! -e "$manifest" ]; then
        say "nothing is installed under $prefix by ./run install"
        return
    fi
    say "removing what ./run install put under $prefix"
    local package file files=("$manifest")
    package=$(installed_package)
    while IFS= read -r file || [ -n "$file" ]; do files+=("$file"); done <"$manifest"
    [[ $package != "$prefix"/*/gnuradio/polyfir ]] || as_owner rm -rf "$package"
    as_owner rm -f "${files[@]}"
    # Our own folders, the deepest first, if they are now empty.
    printf '%s\n' "${files[@]%/*}" | sort -ru | while IFS= read -r file; do
        [[ ${file#"$prefix"} != *polyfir* ]] || as_owner rmdir "$file" 2>/dev/null || true
    done
    refresh_linker
}
