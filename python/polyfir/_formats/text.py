# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text files as editors, scripts and spreadsheets save them."""

import csv
import os
import re
import unicodedata

from ..design._store.disk import read_text
from .problems import Unreadable

#: What a spreadsheet puts in place of a number. It is neither a comment nor a heading.
_FAILED_CELL = r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)"
_COMMENT = re.compile(rf"""(^|[\s,;])["']?(?!{_FAILED_CELL})(#|%|//).*|(?<=\d)#.*""")
_VALUE = re.compile(rf"[-+(\[]*(\.?\d.*|nan|inf|infinity|n/a|{_FAILED_CELL})", re.IGNORECASE)


#: What a table's row of units has under a column: a dash, a word in brackets, or a unit.
_UNIT = re.compile(
    r"-*|\[.*\]|\(.*\)|a\.?u\.?|none|lin(ear)?|units?|lsb|counts?|samples?|db\w*|v|volts?|km|m"
    r"|deg(rees)?|rad|[kmg]?hz|utc|min|(m|u|\u03bc|n|milli|micro|nano)?s(ec(onds?)?)?",
    re.IGNORECASE,
)

Line = tuple[int, str]  #: Its number, from 1, and its text.


def all_lines(path: str | os.PathLike[str]) -> list[Line]:
    """With the characters that word processors put in made plain."""
    text = read_text(path)
    if "\0" in text:
        raise Unreadable(path, None, "it is not a text file")
    text = text.translate(
        {0xFEFF: "", 0x200B: "", 0x1A: "", 0x2212: "-", 0x2013: "-", 0x201C: '"', 0x201D: '"'}
    )
    text = re.sub(r'\A"?sep=."?(?=[\r\n])', "", text)  # Excel's line, which names the separator.
    return list(enumerate(re.split(r"\r*\n|\r", unicodedata.normalize("NFKC", text)), 1))


def uncommented(line: str) -> str:
    return _COMMENT.sub("", line).strip()


def content(lines: list[Line]) -> list[Line]:
    """The lines that hold more than a comment or separators, without their comments."""
    bare = ((number, uncommented(line)) for number, line in lines)
    return [(number, line) for number, line in bare if line.strip(",;\"' \t")]


def cells(line: str, count: int | None = None) -> list[str]:
    """A table's row, by the first separator that parts it: into `count` cells, if that is given."""
    for separator in ";\t|, ":
        text = " ".join(line.split()) if separator == " " else line
        try:
            found = [
                cell.strip()
                for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            ]
        except csv.Error:
            continue
        while len(found) > (count or 0) and not found[-1]:
            found.pop()
        if len(found) == count or (count is None and len(found) > 1):
            return found
    return [line]


def fields(line: str, decimal_comma: bool) -> list[str]:
    """A line's values, unquoted and with decimal points. A gap between separators is a value."""
    if decimal_comma:
        if "." in line:
            return []
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    line = re.sub("[\"']", "", line).strip(",; \t")
    return re.split(r"\s*[,;|]\s*|\s+", line)


def is_heading(line: str) -> bool:
    """Whether a line is all words, and so cannot be a row of numbers with a slip in it."""
    words = re.findall(r"[^\s,;|\"']+", line)
    return not any(map(_VALUE.fullmatch, words))


def is_unit_row(line: str) -> bool:
    return all(_UNIT.fullmatch(cell.strip('"')) for cell in cells(line))
