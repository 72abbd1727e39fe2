# SPDX-License-Identifier: GPL-3.0-or-later
"""A wanted magnitude, as rows of a frequency and a gain."""

import os
import re
from itertools import takewhile
from pathlib import Path

from .problems import Unreadable, notify
from .taps.found import numbers
from .text import Line, all_lines, content, fields, is_heading, is_unit_row
from .thousands import grouped

_HERTZ = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_FREQUENCY = r"freq\w*|[kmg]?hz|f"
_DECIBELS, _LINEAR = r"db|decibels?", r"lin(ear)?|factor|ratio"
_GAIN = rf"gains?|mag\w*|amp\w*|level|response|{_DECIBELS}|{_LINEAR}"
#: Beyond this, a gain is no number that a float holds with ease, let alone a filter.
_MOST_DB = 1000


def _place(pattern: str, heading: str) -> int | None:
    found = re.search(rf"(?<![a-z])({pattern})(?![a-z])", heading, re.IGNORECASE)
    return found.start() if found else None


def _heading(above: list[Line]) -> str:
    """The nearest line, be it a comment, that names both columns; and the units under it."""
    units = ""
    for _, text in reversed(above):
        if is_unit_row(bare := text.strip("#%/ ")):
            units += f" {bare}"
        elif _place(_FREQUENCY, bare) is not None and _place(_GAIN, bare) is not None:
            return bare + units
    return units


def _row(path: Path, line: Line) -> tuple[float, float]:
    number, text = line
    for decimal_comma in (False, True):
        if len(words := fields(text, decimal_comma)) == 2:
            first, second = numbers(path, number, words)
            if not (first.imag or second.imag):
                return first.real, second.real
    raise Unreadable(path, number, f"expected a frequency and a gain, not {text!r:.60}")


def _refuse_thousands(path: Path, body: list[Line]) -> None:
    """Commas within numbers are decimal marks, unless every one could part thousands."""
    inner = [
        (number, each)
        for number, text in body
        if len(fields(text, False)) > 2
        for each in re.findall(r"\d+,\d+", text)
    ]
    if inner and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", each) for _, each in inner):
        number, each = inner[0]
        raise Unreadable(path, number, f"the mark in {each!r} may or may not part thousands")


def load_points(path: str | os.PathLike[str]) -> tuple[list[float], list[float]]:
    """Read the `freqs` and `gains` of `design.magnitude` from a file of two columns.

    Args:
        path: Its heading says dB or linear, and may say kHz, MHz or GHz, as in "kHz, dB".

    Returns:
        Frequencies in Hz, and linear gains.

    Raises:
        ValueError: If it is no such file. The message gives the line and the cause.
        OSError: If it cannot be read.

    Example:
        >>> import numpy as np
        >>> from gnuradio import polyfir
        >>> np.savetxt("curve.csv", [[0, 0], [5, -20]], "%g", ",", header="kHz,dB", comments="")
        >>> polyfir.load_points("curve.csv")
        ([0.0, 5000.0], [1.0, 0.1])

    References:
        docs/responses.md has the format.
    """
    path, every = Path(path), all_lines(path)
    body = content(every)
    body = body[len(list(takewhile(lambda line: is_heading(line[1]), body))) :]
    if not body:
        raise Unreadable(path, None, "it has no rows of a frequency and a gain")
    marks = grouped(body)
    body = marks.lines if marks and marks.certain else body
    _refuse_thousands(path, body)
    rows = [_row(path, line) for line in body]
    heading = _heading(every[: body[0][0] - 1])
    first, second = _place(_FREQUENCY, heading), _place(_GAIN, heading)
    swapped = first is not None and second is not None and second < first
    freqs, gains = ([row[column] for row in rows] for column in (swapped, not swapped))
    prefix = re.search(r"(?<![a-z])([kmg]?)hz(?![a-z])", heading, re.IGNORECASE)
    freqs = [each * _HERTZ[prefix[1].lower() if prefix else ""] for each in freqs]
    if _place(_DECIBELS, heading) is not None:
        return freqs, [10 ** (min(each, _MOST_DB) / 20) for each in gains]
    if _place(_LINEAR, heading) is None:
        if min(gains) <= 0 or second is None:
            cause = "its gains may be in dB or linear; head it 'Hz, dB' or 'Hz, linear'"
            raise Unreadable(path, None, cause)
        notify(f"{path}: its heading does not say dB, so its gains are read as linear")
    return freqs, gains
