# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir run, for Python's programs: each runs in this process, as `python` would run it."""

import atexit
import builtins
import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from .grc import environment

_COMPILE = "from gnuradio.grc.compiler import main; main()"


def _compiled(flowgraph: Path) -> Path:
    """In a folder that lasts as long as this process."""
    folder, owner = Path(tempfile.mkdtemp(prefix="polyfir-run-")), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # And not a child that the flowgraph forked.
            shutil.rmtree(folder, ignore_errors=True)

    done = subprocess.run(
        [sys.executable, "-c", _COMPILE, "--output", str(folder), str(flowgraph.resolve())],
        env=environment(),
        cwd=flowgraph.parent,  # As in GRC, where it finds the modules that it imports.
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    made = [Path(each) for each in re.findall(r"^>>> Generating: (.*)$", done.stdout, re.M)]
    if done.returncode or not made:
        said = done.stdout.partition(">>> Loading")[2].partition("\n")[2] or done.stdout
        raise ValueError(f"GRC cannot compile {flowgraph}:\n{said.strip()}")
    if made[-1].parent != folder or made[-1].suffix != ".py":
        raise ValueError(f"{flowgraph} makes a hierarchical block or C++, and no Python program")
    return made[-1]


def _execute(source: Path, known_as: Path) -> None:
    """As `python source` would, were that file at `known_as`."""
    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update(__builtins__=builtins, __cached__=None)
    main.__file__ = str(known_as.absolute())
    loader = main.__loader__ = SourceFileLoader("__main__", str(source.absolute()))
    exec(loader.source_to_code(source.read_bytes(), loader.path), vars(main))


def _script(path: Path) -> tuple[Callable[[], object], list[Path]]:
    """What runs it, and the folders in which it finds its own modules."""
    if path.is_dir() or (path.is_file() and (path.suffix == ".pyc" or zipfile.is_zipfile(path))):
        return partial(runpy.run_path, str(path), run_name="__main__"), []
    if path.suffix == ".grc":
        source = _compiled(path)
        folders = [source.parent, path.resolve().parent]
        return partial(_execute, source, path.with_name(source.name)), folders
    return partial(_execute, path, path), [path.resolve().parent]


def prepared(path: str | None, words: list[str]) -> Callable[[], object]:
    """With no path, the first word names a module. This sets `sys.path` and `sys.argv`."""
    if not getattr(sys.flags, "safe_path", False) and not sys.flags.isolated:
        del sys.path[0]  # The folder from which this command started.
    sys.argv = words
    if path is not None:
        program, folders = _script(Path(path))
        sys.path[:0] = map(str, folders)
        return program
    sys.path.insert(0, os.getcwd())
    if find_spec(words[0].partition(".")[0]) is None:
        raise ValueError(f"no module is named {words[0]}")
    return partial(runpy.run_module, words[0], run_name="__main__", alter_sys=True)
