# SPDX-License-Identifier: GPL-3.0-or-later
"""Delay profiles: rows of a time and a delay, both in seconds.

The format is that of the Time-dependent Delay block in Daniel Estévez's gr-satellites.
"""

import math
import os
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from .text import Unreadable, content_lines, fields, is_heading

#: Seconds. Text, a Decimal or UHD's pair of whole seconds and a fraction keeps nanoseconds.
Time = float | str | Decimal | Fraction | tuple[int, float]
SplitTime = tuple[int, float]

_NUMBER = re.compile(r"[-+]?(\d{1,40}(\.\d{0,60})?|\.\d{1,60})([eE][-+]?\d{1,3})?")


def _exact(value: object) -> Fraction:
    if isinstance(value, str) and not _NUMBER.fullmatch(value.strip()):
        raise ValueError
    if isinstance(value, str | Decimal | Fraction):
        return Fraction(value)
    return Fraction(int(value) if isinstance(value, Integral) else float(value))  # type: ignore[arg-type]


def split_time(name: str, time: Time) -> SplitTime:
    try:
        exact = (
            _exact(time[0]) + _exact(time[1])
            if isinstance(time, tuple | list) and len(time) == 2
            else _exact(time)
        )
        if abs(exact) < 1e14:
            return math.floor(exact), float(exact % 1)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(
        f"{name} must be seconds below 1e14, or a pair of seconds and a fraction, not {time!r:.60}"
    )


def _row(line: str) -> tuple[SplitTime, float]:
    for decimal_comma in (False, True):
        values = fields(line, decimal_comma)
        if len(values) == 2 and all(_NUMBER.fullmatch(value) for value in values):
            if abs(float(values[1])) > 1e9:
                raise ValueError(
                    f"a delay of {values[1]} seconds cannot be meant; the time comes first"
                )
            if abs(float(values[0])) > 1e11:
                raise ValueError(f"the time must be in seconds, and {values[0]} is too large")
            return split_time("the time", values[0]), float(values[1])
    raise ValueError(f"expected two numbers, a time and a delay in seconds, not {line!r:.60}")


def read_profile(path: str | os.PathLike[str]) -> list[tuple[SplitTime, float]]:
    rows: list[tuple[SplitTime, float]] = []
    for number, line in content_lines(path):
        if not rows and is_heading(line):
            if re.match(r"\W*delay.*time", line, re.IGNORECASE):
                raise Unreadable(
                    path, number, "the time must be the first column, and the delay the second"
                )
            continue
        try:
            rows.append(_row(line))
        except ValueError as error:
            raise Unreadable(path, number, str(error)) from None
        if len(rows) > 1 and rows[-1][0] <= rows[-2][0]:
            raise Unreadable(path, number, "its time is not later than that of the row before")
    if not rows:
        raise Unreadable(path, None, "it has no rows of a time and a delay")
    return rows
