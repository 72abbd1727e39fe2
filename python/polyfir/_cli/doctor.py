# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir doctor. It imports nothing that could be broken, and asks other processes instead."""

import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .._installation import block_definitions, from_pip, in_conda, lacks_blocks, preloaded_library

#: What was looked at, and the mend if it is broken.
Finding = tuple[str, str | None]

#: Of newer releases of GNU Radio 3.10, and of older ones.
_GRC_CACHES = ("gnuradio/grc/cache*.json", "grc_gnuradio/cache*.json")
_BLOCK_PATHS = """
import inspect
from gnuradio import gr
from gnuradio.grc.core.Config import Config
takes_prefix = "install_prefix" in inspect.signature(Config).parameters
config = Config(gr.version(), *[gr.prefix()] * takes_prefix, prefs=gr.prefs())
print("\\n".join(config.block_paths))
"""
_QT_SINK = """
import os
os.environ["QT_QPA_PLATFORM"] = "offscreen"
from PyQt5 import Qt
from gnuradio import qtgui
application = Qt.QApplication([])
sink = qtgui.freq_sink_c(1024, 0, 0, 1, "")
print("made", flush=True)
os._exit(0)
"""
#: Modules share their classes only if their pybind11 has written the same key into each.
_PYBIND_KEY = re.compile(rb"__pybind11_internals_v(\d+)(\w*?)__\0")
_INSTRUCTION_SETS = {"AVX3": "AVX-512", "EMU128": "plain C++"}
#: For each package: whether all else needs it, and what does.
_PACKAGES = {
    "scipy": (True, "all designs"),
    "threadpoolctl": (False, "keeping a solver to one core"),
    "cvxpy": (False, "the last polish of a design"),
    "matplotlib": (False, "plots"),
    "soundfile": (False, "FLAC and compressed WAV"),
}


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


def _to_install(by_apt: str, by_conda: str) -> str:
    if in_conda():
        return f"conda install -c conda-forge {by_conda}"
    return f"sudo apt install {by_apt}" if shutil.which("apt") else f"install {by_apt}"


def _gnuradio() -> Finding:
    works, answer = _ask("from gnuradio import gr; print(gr.version())")
    if works:
        return f"GNU Radio {answer}, in {sys.executable}", None
    trouble = f"{sys.executable} cannot import GNU Radio: {answer}"
    # The Python that this environment was made from comes first: its GNU Radio is the one meant.
    folders = [str(Path(sys.base_prefix, "bin")), sys.base_prefix, "/usr/bin", *os.get_exec_path()]
    pythons = (shutil.which(name, path=each) for each in folders for name in ("python3", "python"))
    for python in dict.fromkeys(filter(None, pythons)):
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
    return trouble, _to_install("gnuradio gnuradio-dev", "gnuradio-core")


def _pybind_key(module: str) -> tuple[bytes, ...] | None:
    """The version of pybind11's internals, and its tags for the compiler."""
    package, _, name = module.rpartition(".")
    _, folder = _ask(f"import {package} as p; print(p.__path__[0])")
    files = Path(folder).glob(f"{name}.*")
    keys = (_PYBIND_KEY.search(each.read_bytes()) for each in files if each.suffix != ".pyi")
    return next((key.groups() for key in keys if key), None)


def _unknown_base_type(answer: str) -> Finding:
    theirs, ours = map(_pybind_key, ("gnuradio.gr.gr_python", "gnuradio.polyfir._native_blocks"))
    if theirs and ours and theirs[0] == ours[0] and theirs[1] != ours[1]:
        return (
            "the blocks have GNU Radio's pybind11, but its tags for the compiler differ: "
            f"{ours[1].decode()!r}, where GNU Radio has {theirs[1].decode()!r}",
            "build again in an empty folder, with this GNU Radio's CMake files and its compiler",
        )
    return (
        f"the blocks were built with another pybind11 than GNU Radio: {answer}",
        "pip uninstall pybind11, then build again with the one that `gnuradio-config-info "
        "--pybind` names",
    )


def _bindings() -> Finding:
    part, also = (
        ("kernels", "") if lacks_blocks() else ("blocks", ", _native_blocks, _native_drop_in")
    )
    works, answer = _ask(
        f"from gnuradio.polyfir import _native{also}; print(_native.simd_target())"
    )
    if works:
        return f"the {part} load, and use {_INSTRUCTION_SETS.get(answer, answer)}", None
    if "POLYFIR_SIMD" in answer:
        return answer, "unset POLYFIR_SIMD"
    if "another processor" in answer:
        return answer, "build gr-polyfir again on this machine"
    if re.search("unknown base type|incompatible function arguments", answer):
        return _unknown_base_type(answer)
    return (
        f"the {part} do not load: {answer}",
        "build and install gr-polyfir again, here",
    )


def _packages() -> Iterator[Finding]:
    _, numpy = _ask("import numpy; print(numpy.__version__)")
    for name, (needed, use) in _PACKAGES.items():
        works, answer = _ask(f"import gnuradio.polyfir, {name}; print({name}.__version__)")
        mend = f"{sys.executable} -m pip install numpy=={numpy} {name}"
        if in_conda():
            mend = _to_install(name, "pysoundfile" if name == "soundfile" else name)
        elif sys.prefix == sys.base_prefix:
            mend += "   (or ./run install, for the system's Python)"
        if works:
            yield f"{name} {answer}", None
        elif not needed and answer.endswith(f"No module named '{name}'"):
            yield f"no {name}, which is optional, for {use}: {mend}", None
        else:
            yield f"{name}, for {use}, does not load: {answer}", mend


def _preload() -> Finding:
    if sys.platform != "linux":
        return "no library to preload, which only compiled programs on Linux can use", None
    mend = "build and install gr-polyfir again, here"
    if (library := preloaded_library()) is None:
        return "the library that polyfir run preloads is missing", mend
    works, answer = _ask(
        f"import ctypes, os; os.dup2(1, 2); ctypes.CDLL({library!r}, ctypes.RTLD_GLOBAL)\n"
        "from gnuradio import filter; print(filter.fir_filter_fff(1, [1, 1]).history() == 1)"
    )
    if works and answer.endswith("True"):
        return "the preloaded library replaces stock blocks, for compiled programs", None
    return f"the preloaded library does not work: {answer.splitlines()[0] if answer else ''}", mend


def _qt() -> Finding:
    works, answer = _ask(_QT_SINK)
    if works:
        return "Qt's sinks, for flowgraphs with a window", None
    if "No module named" in answer or "cannot import name" in answer:
        mend = _to_install("gnuradio", "gnuradio-qtgui")
        return f"no Qt sinks, which only flowgraphs with a window need: {mend}", None
    return (
        f"GNU Radio's own Qt sinks fail, with or without polyfir: {answer}",
        _to_install("--reinstall gnuradio", "'qwt=6.3.0=*_0'"),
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
        else (
            f"no GTK 3, which only GRC's window needs: {_to_install('gir1.2-gtk-3.0', 'gtk3')}",
            None,
        )
    )
    own = block_definitions()
    if from_pip() and own:
        yield _definitions(own)
        yield "start GRC with `polyfir grc`: gnuradio-companion ignores this environment", None
        return

    with open(companion, errors="replace") as script:
        first_line = script.readline(4096)
    # On Windows it is no script, and under a long prefix it is one for the shell.
    named = re.fullmatch(r"#!.*?(\S*python[\d.]*)\s*", first_line)
    python = named[1] if named else sys.executable
    start = "start GRC with `polyfir grc`, or install for the system with `./run install`"
    works, _ = _ask("from gnuradio.polyfir import filter_ccf", python)
    yield (
        (f"GRC's {python} imports the blocks", None)
        if works
        else (f"GRC starts with {python}, which cannot import the blocks", start)
    )

    works, paths = _ask(_BLOCK_PATHS)
    if not works:
        yield f"GRC would not say where it looks for blocks: {paths}", None
        return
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
        yield _preload()
        yield _qt()
        yield from _companion()


def run(arguments: argparse.Namespace) -> int:
    broken = 0
    for finding, mend in _findings():
        state = "absent" if finding.startswith("no ") else "ok"
        print(
            f"{state:<8}{finding}" if mend is None else f"BROKEN  {finding}\n  mend: {mend}",
            flush=True,
        )
        broken += mend is not None
    return int(broken > 0)
