# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir run. The program runs in this process, so its signals and its exit are its own."""

import argparse
import atexit
import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from .._accelerator import accelerate
from .grc import environment

_COMPILE = "from gnuradio.grc.compiler import main; main()"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "polyfir run [--report] FLOWGRAPH.grc | SCRIPT | -m MODULE [ARGUMENTS]"
    parser.add_argument(
        "--report", action="store_true", help="list each filter block, and whether it is ours"
    )
    parser.add_argument(
        "-m", dest="module", nargs=argparse.REMAINDER, help="a module, as with python -m"
    )
    parser.add_argument(
        "program",
        nargs=argparse.REMAINDER,
        help="a .grc file or a Python script, here or on PATH; and then its own arguments",
    )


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
    main.__file__ = str(known_as.absolute())
    loader = main.__loader__ = SourceFileLoader("__main__", str(source.absolute()))
    exec(loader.source_to_code(source.read_bytes(), loader.path), vars(main))


def _script(name: str) -> tuple[Callable[[], object], list[Path]]:
    """What runs it, and the folders in which it finds its own modules."""
    path = Path(name if Path(name).exists() else shutil.which(name) or name)
    if path.is_dir():
        return partial(runpy.run_path, name, run_name="__main__"), []
    with path.open("rb") as file:
        first_line = file.readline(256)
    if path.suffix == ".grc":
        source = _compiled(path)
        folders = [source.parent, path.resolve().parent]
        return partial(_execute, source, path.with_name(source.name)), folders
    if b"\0" in first_line or re.match(rb"#!.*\b(ba|da|z)?sh\b", first_line):
        raise ValueError(
            f"{path} is no Python script, and only blocks made from Python can be ours"
        )
    return partial(_execute, path, path), [path.resolve().parent]


def run(arguments: argparse.Namespace) -> Callable[[], object]:
    """Returns the program, for `main` to call where it no longer catches anything."""
    # argparse gives what follows a `--` to the last of the two.
    words = [*(arguments.module or []), *arguments.program]
    if not words:
        raise ValueError("name a .grc file, a script or -m MODULE to run")
    if not getattr(sys.flags, "safe_path", False) and not sys.flags.isolated:
        del sys.path[0]  # The folder from which this command started.
    if arguments.module:
        sys.path.insert(0, os.getcwd())
        if find_spec(words[0].partition(".")[0]) is None:
            raise ValueError(f"no module is named {words[0]}")
        program: Callable[[], object] = partial(
            runpy.run_module, words[0], run_name="__main__", alter_sys=True
        )
    else:
        program, folders = _script(words[0])
        sys.path[:0] = map(str, folders)
    sys.argv = words
    accelerate(arguments.report)
    return program
