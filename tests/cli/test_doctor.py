# SPDX-License-Identifier: GPL-3.0-or-later
"""Each broken set-up that docs/installation.md lists, made here, and the cause that is told."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import polyfir
from gnuradio.polyfir._cli import doctor as module
from gnuradio.polyfir._installation import in_conda
from support import ROOT, python


def doctor(**variables):
    return python("-m", "gnuradio.polyfir", "doctor", check=False, env={**os.environ, **variables})


def shadowing(folder, **modules):
    for name, code in modules.items():
        (folder / f"{name}.py").write_text(code)
    return {"PYTHONPATH": os.pathsep.join([str(folder), os.environ["PYTHONPATH"]])}


def test_a_sound_set_up_passes():
    done = doctor()
    assert done.returncode == 0, done.stdout
    assert "GRC finds the blocks" in done.stdout


def test_another_numpy(tmp_path):
    printed = doctor(**shadowing(tmp_path, numpy="__version__ = '9.9'")).stdout
    assert f"pip install numpy=={np.__version__}" in printed


def test_a_python_that_lacks_gnu_radio(monkeypatch):
    ask = module._ask
    lacking = (False, "ModuleNotFoundError: No module named 'gnuradio.gr'")
    monkeypatch.setattr(module, "_ask", lambda code, *how: ask(code, *how) if how else lacking)
    assert "-m venv --system-site-packages" in module._gnuradio()[1]


def test_an_optional_package_is_broken_only_if_it_is_there(tmp_path):
    absent = "raise ModuleNotFoundError(\"No module named 'soundfile'\")"
    done = doctor(
        **shadowing(tmp_path, soundfile=absent, cvxpy="raise ImportError('no')", gi="1 / 0"),
        GRC_BLOCKS_PATH="",
        POLYFIR_SIMD="MMX",
    )
    assert "absent  no soundfile, which is optional" in done.stdout
    assert "BROKEN  cvxpy" in done.stdout
    assert ("conda-forge cvxpy" if in_conda() else f"numpy=={np.__version__} cvxpy") in done.stdout
    assert "absent  no GTK 3" in done.stdout
    assert "unset POLYFIR_SIMD" in done.stdout
    assert "export GRC_BLOCKS_PATH=" in done.stdout or "GRC finds the blocks in" in done.stdout


@pytest.mark.parametrize(
    ("place", "cause"), [(1, "another pybind11"), (2, "its tags for the compiler differ")]
)
def test_bindings_that_gnu_radio_does_not_know(tmp_path, place, cause):
    """The key under which pybind11 shares classes is changed in the compiled module itself."""
    package = tmp_path / "gnuradio/polyfir"
    shutil.copytree(Path(polyfir.__file__).parent, package)
    [binary] = package.glob("_native_blocks.*.so")
    content = binary.read_bytes()
    key = module._PYBIND_KEY.search(content)
    changed = bytearray(key[0])
    if place == 1:
        changed[key.start(1) - key.start()] = ord("9")
    else:  # The last digit of the version stays, and what follows it does not.
        changed[key.end(1) - key.start() :] = b"x" + changed[key.end(1) - key.start() + 1 :]
        if not key[2]:
            pytest.skip("this GNU Radio has no tags, and the key has no room for any")
    binary.write_bytes(content.replace(key[0], changed))
    done = doctor(PYTHONPATH=str(tmp_path))
    assert done.returncode
    assert cause in done.stdout


def test_a_build_for_another_processor(monkeypatch):
    refusal = "RuntimeError: this build of polyfir is for another processor"
    assert refusal.partition(": ")[2] in (ROOT / "lib/kernel/routines/dispatch.cc").read_text()
    monkeypatch.setattr(module, "_ask", lambda *_: (False, refusal))
    assert module._bindings()[1] == "build gr-polyfir again on this machine"


def test_qt_sinks_that_abort(tmp_path, monkeypatch):
    monkeypatch.setenv(
        "PYTHONPATH", shadowing(tmp_path, PyQt5="import os; os.abort()")["PYTHONPATH"]
    )
    finding, mend = module._qt()
    assert "with or without polyfir" in finding
    assert mend


def test_old_definitions_in_the_cache_of_grc(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    cache = tmp_path / "gnuradio/grc/cache.json"
    cache.parent.mkdir(parents=True)
    entry = {"cached-at": 4e9, "data": {"id": "older"}}
    cache.write_text(json.dumps({"cache": {str(ROOT / "grc/polyfir_lowpass.block.yml"): entry}}))
    assert module._definitions(ROOT / "grc")[1] == f"rm {cache}"
