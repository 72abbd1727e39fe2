# SPDX-License-Identifier: GPL-3.0-or-later
# ./run fresh: the README's two commands in a new Debian root, as an ordinary user.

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
    local suite=${1:-trixie}
    [[ $suite =~ ^[a-z]+$ ]] || { say "name a Debian release, such as trixie or bookworm" && exit 2; }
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
    as_root mkdir "$folder/checkout"
    git -C "$root" archive HEAD | as_root tar -x -C "$folder/checkout"
    in_root "$folder" root 'update-ca-certificates >/dev/null && useradd -m -s /bin/bash radio &&
        echo "radio ALL=(ALL) NOPASSWD: ALL" >/etc/sudoers.d/radio &&
        mv /checkout /home/radio/gr-polyfir && chown -R radio: /home/radio'
    in_root "$folder" radio 'cd gr-polyfir && ./run demo && ./run test'
    say "both commands passed on Debian $suite"
}
