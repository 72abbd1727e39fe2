# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text files as editors, scripts and spreadsheets save them."""

import os
import re
import unicodedata

from ..design._store.disk import read_text

#: What a spreadsheet puts in place of a number. It is neither a comment nor a heading.
_FAILED_CELL = r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)"
_COMMENT = re.compile(rf"""(^|[\s,;])["']?(?!{_FAILED_CELL})(#|%|//).*|(?<=\d)#.*""")
_VALUE = re.compile(rf"[-+(\[]*(\.?\d.*|nan|inf|infinity|n/a|{_FAILED_CELL})", re.IGNORECASE)


class Unreadable(ValueError):
    def __init__(self, path: str | os.PathLike[str], line: int | None, cause: str):
        super().__init__(f"{os.fspath(path)}{f', line {line}' if line else ''}: {cause}")


def content_lines(path: str | os.PathLike[str]) -> list[tuple[int, str]]:
    """Each line that holds more than a comment or separators, with its number."""
    text = read_text(path)
    if "\0" in text:
        raise Unreadable(path, None, "it is not a text file")
    text = text.translate(
        {0xFEFF: "", 0x200B: "", 0x1A: "", 0x2212: "-", 0x2013: "-", 0x201C: '"', 0x201D: '"'}
    )
    lines = []
    for number, line in enumerate(re.split(r"\r*\n|\r", unicodedata.normalize("NFKC", text)), 1):
        line = _COMMENT.sub("", line).strip()
        if line.strip(",;\"' \t"):
            lines.append((number, line))
    return lines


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
