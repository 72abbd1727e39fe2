# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir grc"""

import argparse
import os
import shutil
import sys
from pathlib import Path

from .._installation import HOW_TO_GET_BLOCKS, block_definitions, lacks_blocks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", help="flowgraphs to open")


def environment() -> dict[str, str]:
    """In which GRC takes this installation's blocks, though another's are on its path.

    The definition that it reads last wins, and it reads a folder only where that is first named.
    """
    from gnuradio import gr

    own = block_definitions()

    def others(paths: str) -> list[str]:
        return [each for each in paths.split(os.pathsep) if each and Path(each).resolve() != own]

    last = [*others(gr.prefs().get_string("grc", "global_blocks_path", "")), str(own or "")]
    return {
        **os.environ,
        "GRC_BLOCKS_PATH": os.pathsep.join(others(os.environ.get("GRC_BLOCKS_PATH", ""))),
        "GR_CONF_GRC_GLOBAL_BLOCKS_PATH": os.pathsep.join(filter(None, last)),
    }


def run(arguments: argparse.Namespace) -> None:
    if lacks_blocks():
        raise ValueError(f"GRC needs GNU Radio 3.10. {HOW_TO_GET_BLOCKS}")
    companion = shutil.which("gnuradio-companion")
    if not companion:
        raise ValueError("gnuradio-companion is not on PATH; install GNU Radio")
    # Its own first line would start it outside this environment.
    os.execve(sys.executable, [sys.executable, companion, *arguments.files], environment())
