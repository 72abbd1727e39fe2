# SPDX-License-Identifier: GPL-3.0-or-later
# ./run fresh: the last commit as a new user meets it, on Debian, with conda or as a wheel.

# Where this machine gets Debian from, unless MIRROR says.
debian_mirror() {
    local own
    own=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | head -n 1)
    echo "${MIRROR:-${own:-https://deb.debian.org/debian}}"
}

# in_root FOLDER USER COMMAND. The mounts are private, and end with the command.
in_root() {
    as_root unshare --mount bash -ec '
        folder=$1 user=$2 command=$3
        mount --bind "$folder" "$folder"
        mount --rbind /proc "$folder/proc"
        mount --rbind /dev "$folder/dev"
        passed=$(compgen -e | grep -E "^(PIP_.*|(https?|no)_proxy|(HTTPS?|NO)_PROXY)$" | paste -s -d ,)
        exec chroot "$folder" su --login --whitelist-environment="$passed" "$user" -c "$command"
    ' in_root "$@"
}

fresh_root() {
    local suite=$1
    [[ $suite =~ ^[a-z]+$ ]] || { say "name conda, wheel or a Debian release" && exit 2; }
    local folder=$build/roots/$suite file
    need_packages debootstrap git
    as_root rm -rf --one-file-system "$folder"
    mkdir -p "$build/roots"
    say "making Debian $suite in ${folder#"$root"/}"
    quietly as_root debootstrap --variant=minbase --include=ca-certificates,sudo \
        "$suite" "$folder" "$(debian_mirror)"

    # The root reaches the network as this machine does.
    for file in /etc/hosts /etc/pip.conf /etc/apt/apt.conf.d/*proxy* /usr/local/share/ca-certificates/*; do
        [ ! -f "$file" ] || as_root install -D -m 644 "$file" "$folder$file"
    done
    rm -rf "$build/roots/checkout"
    git clone --quiet --no-hardlinks "$root" "$build/roots/checkout"
    as_root mv "$build/roots/checkout" "$folder"
    in_root "$folder" root 'update-ca-certificates >/dev/null && useradd -m -s /bin/bash radio &&
        echo "radio ALL=(ALL) NOPASSWD: ALL" >/etc/sudoers.d/radio &&
        mv /checkout /home/radio/gr-polyfir && chown -R radio: /home/radio'
    in_root "$folder" radio 'cd gr-polyfir && ./run demo && ./run test && ./run install &&
        cd && python3 gr-polyfir/scripts/trial.py'
    say "demo, test and install passed on Debian $suite"
}

# An empty FOLDER but for a clone, gr-polyfir.
new_folder() {
    rm -rf "$1"
    git clone --quiet "$root" "$1/gr-polyfir"
}

# The checkout in an environment.yml environment; then the recipe's package in another.
fresh_conda() {
    local folder=$root/build/roots/conda conda
    conda=$(command -v micromamba || command -v mamba || command -v conda) ||
        { say "this needs conda, mamba or micromamba" && exit 1; }
    local create=("$conda" create --yes --override-channels -c conda-forge --prefix)
    new_folder "$folder"
    cd "$folder"

    say "making the environment of environment.yml"
    quietly "$conda" env create --yes --file gr-polyfir/environment.yml --prefix "$folder/source"
    "$conda" run --prefix "$folder/source" bash -ec 'gr-polyfir/run demo; gr-polyfir/run test
        gr-polyfir/run install; python gr-polyfir/scripts/trial.py; gr-polyfir/run uninstall'

    say "building the recipe"
    quietly "${create[@]}" "$folder/tools" conda-build
    quietly "$conda" run --prefix "$folder/tools" conda-build gr-polyfir/.conda/recipe --no-test \
        --override-channels -c conda-forge --croot "$folder/work" --output-folder "$folder/channel" \
        --python "$("$folder/source/bin/python" -c 'import sysconfig; print(sysconfig.get_python_version())')"
    say "installing its package in a new environment"
    quietly "${create[@]}" "$folder/user" -c "file://$folder/channel" gnuradio-polyfir gnuradio-grc
    "$conda" run --prefix "$folder/user" python gr-polyfir/scripts/trial.py
    say "the checkout and the package passed; the package is in build/roots/conda/channel"
}

# The source archive, a wheel from that, and the wheel in a bare environment.
fresh_wheel() {
    local folder=$root/build/roots/wheel
    need_packages "${runtime_packages[@]}" git
    need_requirements wheel
    new_folder "$folder"
    cd "$folder"
    say "building the source archive, and from it the wheel"
    quietly env POLYFIR_BLOCKS=OFF "$venv/bin/python" -m build --outdir dist gr-polyfir
    quietly env PATH="$venv/bin:$PATH" auditwheel repair --wheel-dir wheels dist/*.whl
    "$venv/bin/python" -m venv bare
    quietly bare/bin/pip install --only-binary :all: wheels/*.whl
    PATH=$folder/bare/bin python gr-polyfir/scripts/trial.py --without-blocks
    say "passed: build/roots/wheel/$(echo wheels/*.whl)"
}

fresh() {
    case ${1:-trixie} in
    conda | wheel) "fresh_$1" ;;
    *) fresh_root "${1:-trixie}" ;;
    esac
}
