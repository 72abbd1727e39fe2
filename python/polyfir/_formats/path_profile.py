# SPDX-License-Identifier: GPL-3.0-or-later
"""Profiles of many paths: a row for each time and path, as a ray tracer writes them."""

import cmath
import math
import os
import re
from collections.abc import Callable
from contextlib import suppress

from .problems import Unreadable, notify
from .profile import DELAY_WORDS, TIME_WORDS, Column, SplitTime, column_named, split_time
from .text import all_lines, cells, content, is_heading

#: A time, a path's number, its delay in seconds, and its gain if that is given.
Row = tuple[SplitTime, int, float, complex | None]
UNNAMED = ["time", "path", "delay", "gain"]


def _number(cell: str) -> complex:
    text = re.sub("i$", "j", cell.replace(" ", "").replace(",", "."))
    # NumPy puts a complex number in brackets, and a spreadsheet a negative one.
    if "j" in text or "(" not in text:
        with suppress(ValueError):
            return complex(text)
    raise ValueError(f"{cell!r:.40} is not a number")


def _path_number(cell: str) -> int:
    value = _number(cell)
    if value.imag or value.real < 0 or not value.real.is_integer():
        raise ValueError(f"a path's number must be whole, not {cell!r:.40}")
    return int(value.real)


def _gain_reader(names: list[str]) -> tuple[Callable[[list[str]], complex | None], set[int]]:
    """From a gain, or its size and phase, or its two parts; and the columns that it uses."""

    def find(pattern: str) -> int | None:
        return next((i for i, name in enumerate(names) if re.search(pattern, name, re.I)), None)

    real, imaginary = (
        find(r"(?<![a-z])(re|real)(?![a-z])"),
        find(r"(?<![a-z])(im|imag\w*)(?![a-z])"),
    )
    if real is not None and imaginary is not None:
        return lambda row: _number(row[real]) + 1j * _number(row[imaginary]), {real, imaginary}
    size, phase = find("gain|amp|mag|power"), find("phase")
    if size is None:
        return lambda _: None, set()
    in_db, is_power = (
        re.search(each, names[size], re.I) for each in (r"d[\W_]?b|decibel", "power")
    )
    unit = math.pi / 180 if phase is not None and "deg" in names[phase].lower() else 1

    def read(row: list[str]) -> complex:
        value = _number(row[size])
        value = 10 ** (min(value.real, 1000) / 20) if in_db else value**0.5 if is_power else value
        return value if phase is None else value * cmath.exp(1j * unit * _number(row[phase]).real)

    return read, {size} if phase is None else {size, phase}


def _columns(names: list[str]) -> tuple[Column, int, Column]:
    time, delay = (
        column_named(names, TIME_WORDS, DELAY_WORDS),
        column_named(names, DELAY_WORDS, set()),
    )
    numbers = [
        i
        for i, name in enumerate(names)
        if re.fullmatch(r"(?i)(path|ray|tap)[\W_]*(id|index|no|number)?", name)
    ]
    if not (time and delay and numbers):
        raise ValueError("the heading must name a time, a path and a delay")
    return time, numbers[0], delay


def read_path_profile(path: str | os.PathLike[str]) -> list[Row]:
    every = all_lines(path)
    body = [line for line in content(every) if not is_heading(line[1])]
    if not body:
        raise Unreadable(path, None, "it has no rows of a time, a path and a delay")
    number, count = body[0][0], len(cells(body[0][1]))
    above = (text.lstrip("#%/ ") for _, text in reversed(every[: number - 1]))
    headings = [cells(text, count) for text in above if "delay" in text.lower()]
    names = next((each for each in headings if len(each) == count), None)
    if names is None and any("time" in str(each).lower() for each in headings):
        raise Unreadable(path, number, f"it has {count} values, and the heading has not as many")
    names = names or (UNNAMED[:count] if count <= len(UNNAMED) else [])
    rows = []
    try:
        (time, index, delay), (gain, used) = _columns(names), _gain_reader(names)
        used |= {time.index, index, delay.index}
        if unused := [name for i, name in enumerate(names) if i not in used]:
            notify(f"{os.fspath(path)}: these columns are not used: {', '.join(unused):.200}")
        for number, text in body:  # noqa: B007 (an error names it)
            if len(row := cells(text, count)) != count:
                raise ValueError(f"expected {count} cells, not {text!r:.60}")
            when = split_time("the time", time.value(row))
            rows.append((when, _path_number(row[index]), float(delay.value(row)), gain(row)))
    except ValueError as error:
        raise Unreadable(path, number, str(error)) from None
    return rows
