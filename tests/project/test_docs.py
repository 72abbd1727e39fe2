# SPDX-License-Identifier: GPL-3.0-or-later
"""The code in the manual runs, and its links lead somewhere."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from support import ROOT, python

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.exists() and fenced(page, "python")],
    ids=lambda page: page.name,
)
def test_python_examples(page, tmp_path):
    assert python("-c", "\n".join(fenced(page, "python")), cwd=tmp_path).stderr == ""


def test_command_line_examples(tmp_path):
    (tmp_path / "capture.cu8").write_bytes(bytes(range(256)) * 100)
    lines = [
        line for block in fenced(ROOT / "docs/command-line.md", "sh") for line in block.splitlines()
    ]
    assert len(lines) > 4
    for line in lines:
        python("-m", "gnuradio.polyfir", *shlex.split(line, comments=True)[1:], cwd=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("module", [design, design.linear_phase, kernel])
def test_docstrings(module):
    results = doctest.testmod(module)
    assert results.attempted
    assert not results.failed


def test_a_cpp_program_finds_the_installed_module(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("cmake", "--install", Path(polyfir.__file__).parents[3], "--prefix", tmp_path / "prefix")
    run(
        "cmake",
        "-S",
        ROOT / "examples/cpp",
        "-B",
        "build",
        f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix",
    )
    run("cmake", "--build", "build")
    d = design.lowpass(48e3, 1e3, 2e3)
    d.save(tmp_path / "d.json")
    printed = run("build/impulse_response", "d.json", str(d.order + 1))
    assert [float(word) for word in printed.split()] == pytest.approx(d.taps, abs=1e-6)
