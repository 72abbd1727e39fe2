# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir run. The program runs in this process, so its signals and its exit are its own."""

import argparse
import os
import re
import stat
import sys
from collections.abc import Callable

from .. import _latency
from .._installation import preloaded_library
from . import _compiled


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "polyfir run [--report] [--latency MS] FLOWGRAPH.grc | PROGRAM | -m MODULE [ARGS]"
    )
    parser.add_argument(
        "--report",
        action="store_true",
        help="list each filter block and whether it is ours, the batches, and where the CPU goes",
    )
    parser.add_argument(
        "--latency",
        metavar="MS",
        default="0",
        help="allow so many milliseconds more from source to sink, to work in batches; try 20",
    )
    parser.add_argument(
        "-m", dest="module", nargs=argparse.REMAINDER, help="a module, as with python -m"
    )
    parser.add_argument(
        "program",
        nargs=argparse.REMAINDER,
        help="a .grc file, a script or a compiled program, here or on PATH; then its arguments",
    )


def _found(name: str) -> str:
    """Here, or on PATH."""
    options = [name, *(os.path.join(x, name) for x in os.get_exec_path() if os.sep not in name)]
    # A program's own folder of settings may have its name.
    files = [each for each in options if os.path.exists(each) and not os.path.isdir(each)]
    has_main = os.path.exists(os.path.join(name, "__main__.py"))
    return files[0] if files and not has_main else name


def _first_bytes(path: str) -> bytes:
    """None of a pipe, which could not be read again."""
    if not stat.S_ISREG(os.stat(path).st_mode):
        return b""
    with open(path, "rb") as file:
        return file.read(256)


def _is_compiled(first_bytes: bytes) -> bool:
    """Or is a script for anything but Python."""
    if first_bytes.startswith(b"#!"):
        return not re.search(b"python|pypy|polyfir", first_bytes.partition(b"\n")[0])
    return first_bytes.startswith((b"\x7fELF", b"MZ\x90", b"\xcf\xfa\xed\xfe"))


def run(arguments: argparse.Namespace) -> Callable[[], object] | int:
    """Returns the program, for `main` to call where it no longer catches anything."""
    # argparse gives what follows a `--` to the last of the two.
    words = [*(arguments.module or []), *arguments.program]
    if not words:
        raise ValueError("name a .grc file, a script, a program or -m MODULE to run")
    latency = _latency.seconds_of(arguments.latency, "--latency")
    if os.getenv("POLYFIR_BAN"):
        from .. import _native

        _native.check_ban()
    path = None if arguments.module else _found(words[0])
    if path and not os.path.exists(path) and not path.endswith((".py", ".pyz", ".grc")):
        print(f"polyfir: {path}: No such file or directory, here or on PATH", file=sys.stderr)
        return 127  # As a shell does.
    if path and _is_compiled(first_bytes := _first_bytes(path)) and not path.endswith(".py"):
        _compiled.run(path, first_bytes, words, arguments.report, latency)

    if library := preloaded_library():  # Before GNU Radio, for the blocks that its C++ makes.
        import ctypes

        ctypes.CDLL(library, ctypes.RTLD_GLOBAL)
    from .._accelerator import accelerate
    from . import _scripts

    program = _scripts.prepared(path, words)
    accelerate(arguments.report, latency * 1e3)
    return program
