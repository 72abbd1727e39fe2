# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir doctor. It imports nothing that could be broken, and asks other processes instead."""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .._installation import block_definitions, from_pip, lacks_blocks

#: What was looked at, and the mend if it is broken.
Finding = tuple[str, str | None]

#: Of newer releases of GNU Radio 3.10, and of older ones.
_GRC_CACHES = ("gnuradio/grc/cache*.json", "grc_gnuradio/cache*.json")
_BLOCK_PATHS = """
from gnuradio import gr
from gnuradio.grc.core.Config import Config
print("\\n".join(Config(gr.version(), prefs=gr.prefs()).block_paths))
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def _ask(code: str, python: str = sys.executable, *flags: str) -> tuple[bool, str]:
    """Whether the code ran, with what it printed or the last line of its error."""
    try:
        done = subprocess.run(
            [python, *flags, "-c", code], capture_output=True, text=True, timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    if done.returncode:
        return False, (
            done.stderr.strip().splitlines() or [f"it ended with status {done.returncode}"]
        )[-1]
    return True, done.stdout.strip()


def _gnuradio() -> Finding:
    works, answer = _ask("from gnuradio import gr; print(gr.version())")
    if works:
        return f"GNU Radio {answer}, in {sys.executable}", None
    trouble = f"{sys.executable} cannot import GNU Radio: {answer}"
    for python in [
        "/usr/bin/python3",
        *(str(Path(folder, "python3")) for folder in os.get_exec_path()),
    ]:
        found, wanted = _ask("import gnuradio.gr, numpy; print(numpy.__version__)", python, "-I")
        if found:
            has_numpy, present = _ask("import numpy; print(numpy.__version__)")
            if has_numpy and present != wanted and "No module named" not in answer:
                return (
                    f"{trouble}. It has NumPy {present}, and GNU Radio needs {wanted}",
                    f"{sys.executable} -m pip install numpy=={wanted}",
                )
            return (
                trouble,
                "make the environment from GNU Radio's Python: "
                f"{python} -m venv --system-site-packages FOLDER",
            )
    return trouble, "sudo apt install gnuradio gnuradio-dev"


def _bindings() -> Finding:
    part, also = (
        ("kernels", "") if lacks_blocks() else ("blocks", ", _native_blocks, _native_drop_in")
    )
    works, answer = _ask(
        f"from gnuradio.polyfir import _native{also}; print(_native.simd_target())"
    )
    if works:
        return f"the {part} load, and use {answer}", None
    if "POLYFIR_SIMD" in answer:
        return answer, "unset POLYFIR_SIMD"
    if "unknown base type" in answer:
        mend = (
            "pip uninstall pybind11, then build again with the one that `gnuradio-config-info "
            "--pybind` names"
        )
        return f"the blocks were built with another pybind11 than GNU Radio: {answer}", mend
    return (
        f"the {part} do not load: {answer}",
        "build and install gr-polyfir again, here",
    )


def _packages() -> Iterator[Finding]:
    _, numpy = _ask("import numpy; print(numpy.__version__)")
    uses = {
        "scipy": "all designs",
        "cvxpy": "the final solve",
        "matplotlib": "plots",
        "soundfile": "WAV",
        "sigmf": "SigMF",
    }
    for name, use in uses.items():
        works, answer = _ask(f"import gnuradio.polyfir, {name}; print({name}.__version__)")
        mend = (
            f"{sys.executable} -m pip install numpy=={numpy} {name}   (or ./run install, "
            "for the system's Python)"
        )
        yield (
            (f"{name} {answer}", None)
            if works
            else (f"{name}, for {use}, does not load: {answer}", mend)
        )


def _stale_in_cache(folder: Path) -> Path | None:
    """GRC keeps a definition until its file's time moves forward, which an installer's may not."""
    import yaml

    homes = {
        Path.home() / ".cache",
        Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"),
    }
    for cache in (path for home in homes for name in _GRC_CACHES for path in home.glob(name)):
        try:
            entries = json.loads(cache.read_text())["cache"]
            for path in folder.glob("polyfir_*.yml"):
                entry = entries.get(str(path))
                if (
                    entry
                    and entry["cached-at"] >= path.stat().st_mtime
                    and entry["data"] != yaml.safe_load(path.read_text())
                ):
                    return cache
        except (OSError, ValueError, KeyError, TypeError):
            continue
    return None


def _definitions(folder: Path) -> Finding:
    if cache := _stale_in_cache(folder):
        return (
            "GRC has older definitions of the blocks in its cache",
            f"rm {shlex.quote(str(cache))}",
        )
    return f"GRC finds the blocks in {folder}", None


def _companion() -> Iterator[Finding]:
    companion = shutil.which("gnuradio-companion")
    if not companion:
        yield "no gnuradio-companion on PATH; programs can still use the blocks", None
        return
    works, _ = _ask("import gi; gi.require_version('Gtk', '3.0')")
    yield (
        ("GTK 3, for GRC's window", None)
        if works
        else ("no GTK 3, which only GRC's window needs: sudo apt install gir1.2-gtk-3.0", None)
    )
    own = block_definitions()
    if from_pip() and own:
        yield _definitions(own)
        yield "start GRC with `polyfir grc`: gnuradio-companion ignores this environment", None
        return

    with open(companion, errors="replace") as script:
        python = script.readline().removeprefix("#!").split()[-1]
    start = "start GRC with `polyfir grc`, or install for the system with `./run install`"
    works, _ = _ask("from gnuradio.polyfir import filter_ccf", python)
    yield (
        (f"GRC's {python} imports the blocks", None)
        if works
        else (f"GRC starts with {python}, which cannot import the blocks", start)
    )

    _, paths = _ask(_BLOCK_PATHS)
    folder = next(
        (
            Path(each)
            for each in reversed(paths.splitlines())
            if Path(each, "polyfir_lowpass.block.yml").exists()
        ),
        None,
    )
    if folder is None:
        yield (
            "GRC does not find the block definitions",
            f"export GRC_BLOCKS_PATH={shlex.quote(str(own))}" if own else start,
        )
    else:
        yield _definitions(folder)


def _findings() -> Iterator[Finding]:
    if lacks_blocks():
        yield "built without GNU Radio: the designers, the kernels and the command line", None
    else:
        yield (gnuradio := _gnuradio())
        if gnuradio[1]:
            return
    yield _bindings()
    yield from _packages()
    if not lacks_blocks():
        yield from _companion()


def run(arguments: argparse.Namespace) -> int:
    broken = 0
    for finding, mend in _findings():
        print(
            f"ok      {finding}" if mend is None else f"BROKEN  {finding}\n  mend: {mend}",
            flush=True,
        )
        broken += mend is not None
    return int(broken > 0)
