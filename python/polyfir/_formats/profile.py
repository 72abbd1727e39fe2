# SPDX-License-Identifier: GPL-3.0-or-later
"""Delay profiles: rows of a time and a delay, both in seconds.

The format is that of the Time-dependent Delay block in Daniel Estévez's gr-satellites. A file
whose heading names a time and a delay may have them in any order, among other columns.
"""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import dropwhile
from numbers import Integral

from .problems import Unreadable, notify
from .text import Line, all_lines, cells, content, fields, is_heading, is_unit_row
from .thousands import grouped
from .times import parse_time

#: Seconds. Text, a Decimal or UHD's pair of whole seconds and a fraction keeps nanoseconds.
Time = float | str | Decimal | Fraction | tuple[int, float]
SplitTime = tuple[int, float]

_NUMBER = re.compile(r"[-+]?(\d{1,40}(\.\d{0,60})?|\.\d{1,60})([eE][-+]?\d{1,3})?")
#: In seconds. Past them, the columns are swapped or in another unit.
LONGEST_DELAY, LATEST_TIME = 10**9, 10**11

MOST_TITLES = 20

TIME_WORDS = {"t", "time", "timestamp", "epoch", "utc", "unix", "datetime"}
DELAY_WORDS = {"delay", "tau"}
_UNITS = {
    "ms(ec)?|millis(econds?)?": Fraction(1, 10**3),
    "[u\u03bc]s(ec)?|micros(econds?)?": Fraction(1, 10**6),
    "ns(ec)?|nanos(econds?)?": Fraction(1, 10**9),
}
_OTHER_UNITS = {"samples", "km", "m", "min", "minutes", "hours", "days", "jd", "mjd"}


def _exact(value: object) -> Fraction:
    if isinstance(value, str) and not _NUMBER.fullmatch(value.strip()):
        return parse_time(value)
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
        f"{name} must be seconds below 1e14, a pair of seconds and a fraction, or a date and time "
        f"in ISO 8601, not {time!r:.60}"
    )


def start_of(start_time: Time, times: Iterable[SplitTime]) -> SplitTime:
    """A block's `start_time`, given those of its profile's rows."""
    if not (isinstance(start_time, str) and start_time == "profile"):
        return split_time("start_time", start_time)
    if (first := min(times, default=None)) is None:
        raise ValueError('start_time is "profile", and there is no profile')
    return first


def _checked(time: Fraction, delay: Fraction) -> tuple[SplitTime, float]:
    if abs(delay) > LONGEST_DELAY:
        raise ValueError("a delay of so many seconds cannot be meant; the time comes first")
    if abs(time) > LATEST_TIME:
        raise ValueError("the time must be in seconds, and this one is too large")
    return split_time("the time", time), float(delay)


def _unnamed_row(line: str) -> tuple[SplitTime, float]:
    for decimal_comma in (False, True):
        values = fields(line, decimal_comma)
        if len(values) == 2 and all(_NUMBER.fullmatch(value) for value in values):
            return _checked(Fraction(values[0]), Fraction(values[1]))
    raise ValueError(f"expected two numbers, a time and a delay in seconds, not {line!r:.60}")


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    seconds: Fraction  #: In its unit.

    def value(self, row: list[str]) -> Fraction:
        cell = row[self.index]
        if _NUMBER.fullmatch(number := cell.replace(",", ".")):
            return Fraction(number) * self.seconds
        if ":" in cell:
            return parse_time(cell)
        raise ValueError(f"the cell under {self.name!r} must be a number, not {cell!r:.40}")


def column_named(names: list[str], own: set[str], other: set[str]) -> Column | None:
    """The one whose name has a word of `own`, and none of `other`."""
    found = []
    for index, name in enumerate(names):
        words = set(
            re.findall(r"[a-z\u03bc]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())
        )
        if words & own and not words & (other | {"rate", "error"}) and "/" not in name:
            if words & _OTHER_UNITS:
                raise ValueError(f"the column {name!r} must be in s, ms, us or ns")
            unit = next(
                (
                    value
                    for pattern, value in _UNITS.items()
                    for word in words
                    if re.fullmatch(pattern, word)
                ),
                1,
            )
            found.append(Column(index, name, Fraction(unit)))
    if len(found) > 1:
        raise ValueError(f"both {found[0].name!r} and {found[1].name!r} could be meant; rename one")
    return found[0] if found else None


@dataclass(frozen=True)
class _Heading:
    names: list[str]
    time: Column
    delay: Column

    @property
    def count(self) -> int:
        return len(self.names)

    @classmethod
    def of(cls, line: str, units: str) -> "_Heading | None":
        line = line.lstrip("#%/ ")
        # Where spaces part the names, a unit in brackets is no name.
        names = cells(line if re.search("[,;|\t]", line) else re.sub(r"\s+(?=[(\[])", "", line))
        if units and len(under := cells(units, len(names))) == len(names):
            names = [f"{name} {unit}" for name, unit in zip(names, under, strict=True)]
        time, delay = (
            column_named(names, TIME_WORDS, DELAY_WORDS),
            column_named(names, DELAY_WORDS, set()),
        )
        if len(names) == 2 and delay and not time:
            time = Column(1 - delay.index, names[1 - delay.index], Fraction(1))
        return cls(names, time, delay) if time and delay else None

    def row(self, line: str) -> tuple[SplitTime, float]:
        found = cells(line, self.count)
        if len(found) != self.count:
            raise ValueError(f"expected the heading's {self.count} cells, not {line!r:.60}")
        return _checked(self.time.value(found), self.delay.value(found))


def _heading(path: str | os.PathLike[str], before: list[Line], first_row: str) -> _Heading | None:
    """The nearest line above the rows, be it a comment, that names their columns."""
    units = ""
    for number, line in reversed(before):
        if (bare := line.strip("#%/ ")).strip(",;- \t") and is_unit_row(bare):
            units = bare
            continue
        try:
            heading = _Heading.of(line, units)
        except ValueError as error:
            if len(cells(line.lstrip("#%/ "))) == len(cells(first_row)):
                raise Unreadable(path, number, str(error)) from None
            continue
        if heading and len(cells(first_row, heading.count)) == heading.count:
            return heading
    for number, line in content(before):
        words = re.findall(r"[a-z\u03bc]+", line.lower())
        if any(re.fullmatch(unit, word) for unit in _UNITS for word in words):
            cause = "it has a unit, but names no columns time and delay; name them, or use seconds"
            raise Unreadable(path, number, cause)
    return None


def _without_thousands(path: str | os.PathLike[str], lines: list[Line]) -> list[Line]:
    if not (marks := grouped(lines)):
        return lines
    (number, cell), certain = marks.example, marks.certain
    if certain or "." not in cell:
        reading = "to part thousands" if certain else "for a decimal mark, and not for thousands"
        notify(f"{os.fspath(path)}, line {number}: the mark in {cell!r} is taken {reading}")
    return marks.lines if certain else lines


def _names_both(line: str) -> bool:
    return is_heading(line) and all(word in line.lower() for word in ("time", "delay"))


def read_profile(path: str | os.PathLike[str]) -> list[tuple[SplitTime, float]]:
    every = all_lines(path)
    lines = content(every)
    # Above a heading that names the columns, a title may hold numbers too.
    named = (index for index, (_, line) in enumerate(lines[:MOST_TITLES]) if _names_both(line))
    first = next(named, 0)
    if not any(_NUMBER.fullmatch(cells(line)[0].replace(",", ".")) for _, line in lines[:first]):
        lines = lines[first:]
    lines = list(dropwhile(lambda line: is_heading(line[1]), lines))
    if not lines:
        raise Unreadable(path, None, "it has no rows of a time and a delay")
    lines = _without_thousands(path, lines)
    heading = _heading(path, every[: lines[0][0] - 1], lines[0][1])
    if heading and heading.count > 2:
        unused = [
            name for name in heading.names if name not in (heading.time.name, heading.delay.name)
        ]
        notify(f"{os.fspath(path)}: these columns are not used: {', '.join(unused):.200}")
    rows: list[tuple[SplitTime, float]] = []
    for number, line in lines:
        try:
            rows.append(heading.row(line) if heading else _unnamed_row(line))
        except ValueError as error:
            raise Unreadable(path, number, str(error)) from None
        if len(rows) > 1 and rows[-1][0] <= rows[-2][0]:
            raise Unreadable(path, number, "its time is not later than that of the row before")
    return rows
