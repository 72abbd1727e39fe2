# SPDX-License-Identifier: GPL-3.0-or-later
"""What this installation holds. Importing it finds the packages that `./run install` keeps here."""

import sys
from importlib.util import find_spec
from pathlib import Path

HOW_TO_GET_BLOCKS = (
    "This installation was built without it, and has the designers, the kernels and the command "
    "line. For the blocks, install GNU Radio with its headers, and then gr-polyfir again, with a "
    "Python that can import gnuradio.gr"
)

_folder = Path(__file__).parent / "_packages"
if _folder.is_dir():
    sys.path.append(str(_folder))  # Last, so that they shadow nothing.


def lacks_blocks() -> bool:
    return find_spec("._native_blocks", __package__) is None
