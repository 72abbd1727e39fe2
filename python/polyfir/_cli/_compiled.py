# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir run, for a program that is not Python's: it takes this process, with lib/preload/."""

import os
import re
import signal
import struct
import sys
from typing import NoReturn

from .._installation import preloaded_library

#: The type of the segment of an ELF file that names its dynamic linker.
PT_INTERP = 3


def _is_dynamic(path: str) -> bool:
    with open(path, "rb") as file:
        header = file.read(64)
        order = "<" if header[5] == 1 else ">"
        layout = "32xQ14xHH" if header[4] == 2 else "28xI10xHH"
        start, size, count = struct.unpack_from(order + layout, header)
        file.seek(start)
        table = file.read(size * count)
    kinds = (struct.unpack_from(order + "I", table, size * i)[0] for i in range(count))
    return PT_INTERP in kinds


def _why_not_helped(path: str, first_bytes: bytes) -> str | None:
    """The library itself tells of a program with another GNU Radio, or with none."""
    library = preloaded_library()
    if first_bytes.startswith(b"#!"):
        return "it is a script; put `polyfir run` before the program that it starts"
    if library is None:
        return "this installation has no library to preload, which needs Linux and GNU Radio"
    if re.search("[ :]", library):
        return f"no library can be preloaded from a path with a space or a colon: {library}"
    try:
        if not first_bytes.startswith(b"\x7fELF") or not _is_dynamic(path):
            return "it is not dynamically linked"
    except (struct.error, IndexError):
        return "it is damaged"
    with open(library, "rb") as file:
        own = file.read(20)
    if (own[4], own[18:]) != (first_bytes[4], first_bytes[18:20]):  # Its class and its machine.
        return "it is for another kind of processor"
    if os.stat(path).st_mode & 0o6000:
        return "it runs as another user or group"
    return None


def run(path: str, first_bytes: bytes, words: list[str], report: bool, latency: float) -> NoReturn:
    environment = dict(os.environ)
    # The installed command has changed this for programs in Python.
    if "POLYFIR_USERS_PYTHONPATH" in environment:
        environment["PYTHONPATH"] = environment.pop("POLYFIR_USERS_PYTHONPATH")
        if not environment["PYTHONPATH"]:
            del environment["PYTHONPATH"]
    if why := _why_not_helped(path, first_bytes):
        name = os.path.basename(path)
        print(f"polyfir: {name} is not helped: {why}", file=sys.stderr, flush=True)
    else:  # The library puts both back as they were.
        users = [environment["LD_PRELOAD"]] if "LD_PRELOAD" in environment else []
        environment["LD_PRELOAD"] = ":".join([str(preloaded_library()), *users])
        environment["POLYFIR_PRELOAD"] = f"{round(latency * 1e6)} {int(report)}"
    for name in ("SIGPIPE", "SIGXFSZ"):  # Python ignores these, and the program would inherit that.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_DFL)
    try:
        os.execve(path, words, environment)
    except OSError as error:
        print(f"polyfir: {path}: {error.strerror}", file=sys.stderr)
        sys.exit(126)  # As a shell does.
