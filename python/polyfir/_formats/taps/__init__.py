# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps as filter tools, scripts and spreadsheets save them. A format is recognised, then parsed."""

import os
import re
from pathlib import Path

import numpy as np

from ...design import Design, from_taps, load
from ...design._base import Array
from ...design._store.disk import read_text
from ..problems import Unreadable
from ..text import all_lines
from . import arrays, json_object, script, table, tools
from .found import Found

_DESIGN_FILE = re.compile(r'"format"\s*:\s*"gr-polyfir design"')


def _found_in(path: Path) -> Found:
    if path.suffix.lower() in arrays.SUFFIXES:
        return arrays.read(path)
    lines = all_lines(path)
    text = "\n".join(line for _, line in lines)
    general = [(each.PATTERN, each.read) for each in (json_object, script)]
    for pattern, read in (*tools.FORMATS, *general):
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            return read(path, lines)
    return table.read(path, lines)


def is_a_design(path: Path) -> bool:
    return path.suffix.lower() not in arrays.SUFFIXES and bool(_DESIGN_FILE.search(read_text(path)))


def read_taps(path: Path, pick: str = "") -> tuple[Array, float]:
    """The taps, and the sample rate if the file gives one, else 2."""
    found = _found_in(path)
    taps = np.array(found.chosen(pick))
    if not taps.size:
        raise Unreadable(path, None, "it holds no taps")
    return taps if taps.imag.any() else taps.real, found.samp_rate


def load_filter(
    path: str | os.PathLike[str], pick: str = "", *, max_latency: float | None = None
) -> Design:
    """Open a design file, or a file of taps from another tool.

    Args:
        path: A design file; or taps from GNU Radio's filter tool, MATLAB (.fcf, .h, .mat), NumPy,
            a script, C, VHDL, a spreadsheet, Xilinx (.coe), an AD9361 (.ftr),
            Room EQ Wizard or a WAV.
        pick: The name or number of one filter, if the file holds several. The error lists them.
        max_latency: For taps, as in `design.from_taps`.

    Returns:
        The design.

    Raises:
        ValueError: If the file holds no one FIR filter. The message gives the line and the cause.
        OSError: If it cannot be read.

    Example:
        >>> import numpy as np
        >>> from gnuradio import polyfir
        >>> np.savetxt("taps.csv", [0.25, 0.5, 0.25])
        >>> polyfir.load_filter("taps.csv").taps.tolist()
        [0.25, 0.5, 0.25]

    References:
        docs/files.md lists the formats.
    """
    if is_a_design(Path(path)):
        return load(path)
    return from_taps(*read_taps(Path(path), str(pick)), max_latency=max_latency)
