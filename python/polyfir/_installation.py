# SPDX-License-Identifier: GPL-3.0-or-later
"""What this installation holds. Importing it finds the packages that `./run install` keeps here.

`polyfir run` starts a compiled program through this, and pathlib alone would add a sixth to that.
"""

import os
import sys
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

HOW_TO_GET_BLOCKS = (
    "This installation was built without it, and has the designers, the kernels and the command "
    "line. For the blocks, install GNU Radio with its headers, and then gr-polyfir again, with a "
    "Python that can import gnuradio.gr"
)

_package = os.path.dirname(os.path.realpath(__file__))
if os.path.isdir(_folder := os.path.join(_package, "_packages")):
    sys.path.append(_folder)  # Last, so that they shadow nothing.


def lacks_blocks() -> bool:
    return find_spec("._native_blocks", __package__) is None


def preloaded_library() -> str | None:
    """Only Linux has one. In a build tree it lies beside the link to this file."""
    path = os.path.join(os.path.dirname(os.path.abspath(__file__)), "_preload.so")
    return path if os.path.exists(path) else None


def from_pip() -> bool:
    return os.path.isdir(os.path.join(_package, "_grc"))


def in_conda() -> bool:
    return os.path.isdir(os.path.join(sys.base_prefix, "conda-meta"))


def _first_holding(pattern: str, in_wheel: str, in_checkout: str, in_prefix: str) -> "Path | None":
    from pathlib import Path

    package = Path(_package)
    # On Windows, conda keeps all but Python under Library.
    shares = ("share/gnuradio", "Library/share/gnuradio")
    prefixes = (each / share / in_prefix for each in package.parents for share in shares)
    folders = (package / in_wheel, package.parents[1] / in_checkout, *prefixes)
    return next((each for each in folders if any(each.glob(pattern))), None)


def block_definitions() -> "Path | None":
    return _first_holding("polyfir_*.block.yml", "_grc", "grc", "grc/blocks")


def examples() -> "Path | None":
    return _first_holding("sliders.grc", "_examples", "examples", "examples/polyfir")
