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

_package = Path(__file__).resolve().parent
_folder = _package / "_packages"
if _folder.is_dir():
    sys.path.append(str(_folder))  # Last, so that they shadow nothing.


def lacks_blocks() -> bool:
    return find_spec("._native_blocks", __package__) is None


def preloaded_library() -> Path | None:
    """Only Linux has one. In a build tree it lies beside the link to this file."""
    path = Path(__file__).absolute().with_name("_preload.so")
    return path if path.exists() else None


def from_pip() -> bool:
    return (_package / "_grc").is_dir()


def in_conda() -> bool:
    return Path(sys.base_prefix, "conda-meta").is_dir()


def _first_holding(pattern: str, in_wheel: str, in_checkout: str, in_prefix: str) -> Path | None:
    # On Windows, conda keeps all but Python under Library.
    shares = ("share/gnuradio", "Library/share/gnuradio")
    prefixes = (each / share / in_prefix for each in _package.parents for share in shares)
    folders = (_package / in_wheel, _package.parents[1] / in_checkout, *prefixes)
    return next((each for each in folders if any(each.glob(pattern))), None)


def block_definitions() -> Path | None:
    return _first_holding("polyfir_*.block.yml", "_grc", "grc", "grc/blocks")


def examples() -> Path | None:
    return _first_holding("sliders.grc", "_examples", "examples", "examples/polyfir")
