# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the marks within a table's numbers part thousands, as in 1,024 and 1.024 and 1 024."""

import re
from typing import NamedTuple

from .text import Line

#: A number that is alone on its line, or between marks that can be no part of it.
_CELL = re.compile(r'(?<![^;\t|"]) *([-+]?\d(?:[\d., ]*\d)?) *(?![^;\t|"])')
#: Each mark of thousands, and the decimal marks that go with it.
_POINTS = {",": ".", ".": ",", " ": ".,"}


class Grouped(NamedTuple):
    #: With the marks taken out.
    lines: list[Line]
    #: A line and a cell that has one.
    example: Line
    #: Whether no other reading is left.
    certain: bool
    #: Whether other numbers are whole and large, as they would then be, and the mark no point.
    likely: bool


def _with_mark(lines: list[Line], mark: str) -> Grouped | None:
    fraction = rf"([{_POINTS[mark]}]\d+)?"
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+{fraction}")
    every = [(number, cell) for number, text in lines for cell in _CELL.findall(text)]
    marked = [each for each in every if grouped.fullmatch(each[1])]
    others = [cell for _, cell in every if not grouped.fullmatch(cell)]
    if not marked or not all(re.fullmatch(rf"[-+]?\d+{fraction}", cell) for cell in others):
        return None
    delimited = any(re.search(r'[;\t|"]', text) for _, text in lines)
    no_decimals = any(len(re.findall("[., ]", cell)) > 1 for _, cell in marked) or mark == " "
    if mark != "." and not delimited:  # The mark may part columns, or values in a row.
        firsts = [cell.partition(mark)[0] for _, cell in every]
        numbered = firsts == [str(number + 1) for number in range(len(lines))]
        if len(every) < len(lines) or (not others and (no_decimals or numbered or len(lines) < 2)):
            return None
    likely = any(re.fullmatch(r"[-+]?[1-9]\d+", cell) for cell in others) or no_decimals
    if mark == "." and not likely:
        return None

    def unmarked(cell: re.Match[str]) -> str:
        return cell[0].replace(mark, "").replace(",", ".")

    plain = [(number, _CELL.sub(unmarked, text)) for number, text in lines]
    certain = no_decimals and (delimited or mark == ".")
    return Grouped(plain, marked[0], certain, likely and mark != ".")


def grouped(lines: list[Line]) -> Grouped | None:
    """None if some number rules thousands out, or none has such a mark."""
    return next(filter(None, (_with_mark(lines, mark) for mark in _POINTS)), None)
