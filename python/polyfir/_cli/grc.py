# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir grc"""

import argparse
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from .._installation import HOW_TO_GET_BLOCKS, block_definitions, lacks_blocks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", help="flowgraphs to open")


def environment() -> dict[str, str]:
    """In which GRC takes this installation's blocks, though another's are on its path.

    The definition that it reads last wins, and it reads a folder only where that is first named.
    So all its usual folders are named first, in its own order.
    """
    from gnuradio import gr

    own, setting = block_definitions(), gr.prefs().get_string
    usual = [
        os.environ.get("GRC_BLOCKS_PATH", ""),
        setting("grc", "local_blocks_path", ""),
        # Newer releases have no such setting, and go by their prefix.
        setting("grc", "global_blocks_path", "") or os.pathsep.join(_by_prefix(gr.prefix())),
    ]
    folders = filter(None, os.pathsep.join(usual).split(os.pathsep))
    others = [each for each in folders if Path(each).resolve() != own]
    return {**os.environ, "GRC_BLOCKS_PATH": os.pathsep.join([*others, str(own or "")])}


def _by_prefix(prefix: str) -> list[str]:
    prefixes = [prefix, "/usr/local"] if prefix == "/usr" else [prefix]
    return [str(Path(each, "share", "gnuradio", "grc", "blocks")) for each in prefixes]


def run(arguments: argparse.Namespace) -> int:
    if lacks_blocks():
        raise ValueError(f"GRC needs GNU Radio 3.10. {HOW_TO_GET_BLOCKS}")
    if find_spec("gnuradio.grc") is None:
        raise ValueError("GNU Radio Companion is not installed; on conda-forge it is gnuradio-grc")
    if find_spec("gi") is None:
        raise ValueError(
            "GNU Radio Companion needs GTK, and this Python has no PyGObject; install python3-gi "
            "and gir1.2-gtk-3.0, or on conda-forge pygobject and gtk3"
        )
    # The command gnuradio-companion would start it outside this environment.
    command = [sys.executable, "-m", "gnuradio.grc", *arguments.files]
    return subprocess.call(command, env=environment())
