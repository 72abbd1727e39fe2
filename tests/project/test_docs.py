# SPDX-License-Identifier: GPL-3.0-or-later
"""The code in the manual runs, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest
from gnuradio import polyfir
from gnuradio.polyfir import design
from grc_support import errors, from_table, platform
from support import ROOT, python

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
TUNE_THE_RECEIVER = """
import os, time
import numpy as np
from gnuradio import blocks
from PyQt5 import Qt
from receiver import receiver
application = Qt.QApplication([])
top, heard = receiver(), blocks.vector_sink_f()
top.connect(top.analog_wfm_rcv_0, heard)
top.start()
for offset in (0, 400e3):
    top.set_offset(offset)
    heard.reset()
    while len(audio := heard.data()) < 48_000:
        time.sleep(0.05)
    print(10 * (1 + np.abs(np.fft.rfft(audio[-4800:]))[1:].argmax()), flush=True)
os._exit(0)
"""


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


@pytest.mark.parametrize("page", PAGES + TUTORIALS, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_docstrings(tmp_path):
    python(ROOT / "tests/project/docstring_examples.py", cwd=tmp_path)


def test_the_tutorials_in_order(tmp_path):
    """Each file is saved under the name in its first line, and each command is run."""
    programs = {"polyfir": ["-m", "gnuradio.polyfir"], "python3": []}
    assert len(TUTORIALS) == 7
    for page in TUTORIALS:
        for kind, text in re.findall(
            r"^```(python|sh|text)\n(.*?)^```", page.read_text(), re.M | re.S
        ):
            if kind == "python":
                (tmp_path / text.split()[1]).write_text(text)
            elif kind == "sh":
                printed = ""
                for line in text.replace("\\\n", "").splitlines():
                    program, *words = shlex.split(line, comments=True)
                    done = python(*programs[program], *words, cwd=tmp_path)
                    printed += done.stdout + done.stderr
            else:  # What the commands before it print.
                assert [line for line in text.splitlines() if line not in printed] == [], printed


def test_the_receiver_of_the_tutorial_is_built_from_its_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    python("-c", fenced(TUTORIALS[0], "python")[0])
    graph = from_table(TUTORIALS[1])
    assert not errors(graph)
    platform().Generator(graph, str(tmp_path)).write()
    assert python("-c", TUNE_THE_RECEIVER).stdout.split()[-2:] == ["1000", "440"]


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
    assert run("build/fast_filter") == "1 2 3 0 with a history of 1\n"
    d = design.lowpass(48e3, 1e3, 2e3)
    d.save(tmp_path / "d.json")
    printed = run("build/impulse_response", "d.json", str(d.order + 1))
    assert [float(word) for word in printed.split()] == pytest.approx(d.taps, abs=1e-6)
