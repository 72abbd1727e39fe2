# SPDX-License-Identifier: GPL-3.0-or-later
"""./run's set-up steps, with stand-ins for the system's programs."""

import os
import shutil
import subprocess

import pytest
from support import ROOT

#: All that the steps use of the real system.
TOOLS = ["bash", "cat", "cut", "env", "grep", "mkdir", "sleep", "tail", "tee", "touch", "tr"]


@pytest.fixture
def step(tmp_path):
    """Runs a line after setup.sh, on a system that has only TOOLS and the given scripts."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    for tool in TOOLS:
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))

    def run(line, programs, **variables):
        for name, body in {"id": "echo 0", **programs}.items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        start = f"set -euo pipefail; root={tmp_path}; source scripts/setup.sh; "
        return subprocess.run(
            [shutil.which("bash"), "-c", start + line],
            cwd=tmp_path,
            env={"PATH": str(tmp_path / "bin"), **variables},
            capture_output=True,
            text=True,
            timeout=60,
        )

    return run


def test_it_waits_for_another_apt(step, tmp_path):
    locked_once = """
        [ -e tried ] || { touch tried; echo "E: Could not get lock, held by 1"; exit 100; }
        echo "$@" >> asked"""
    done = step("need_packages cmake", {"apt-get": locked_once, "dpkg-query": "exit 1"})
    assert done.returncode == 0, done.stderr
    assert "waiting for another apt" in done.stderr
    assert (tmp_path / "asked").read_text().split()[-1] == "cmake"


def test_any_other_failure_of_apt_ends_it(step):
    done = step("need_packages cmake", {"apt-get": "echo E: no; exit 100", "dpkg-query": "exit 1"})
    assert done.returncode
    assert "E: no" in done.stderr


def test_with_no_apt_it_names_all_that_is_missing(step):
    done = step('need_packages "${runtime_packages[@]}"', {"cmake": "", "make": ""})
    assert done.returncode
    assert "c++" in done.stderr and "gnuradio-config-info" in done.stderr
    assert "cmake" not in done.stderr


def test_conda_uses_neither_apt_nor_sudo(step, tmp_path):
    os.makedirs(tmp_path / "env/lib/cmake/gnuradio")
    present = dict.fromkeys(["cmake", "c++", "ninja", "gnuradio-config-info"], "")
    barred = dict.fromkeys(["apt-get", "dpkg-query", "sudo"], "touch used")
    line = (
        'source scripts/install.sh; need_packages "${runtime_packages[@]}"; as_owner echo $prefix'
    )
    done = step(line, {**present, **barred, "id": "echo 1000"}, CONDA_PREFIX=str(tmp_path / "env"))
    assert done.stdout.split() == [str(tmp_path / "env")], done.stderr
    assert not (tmp_path / "used").exists()
