# SPDX-License-Identifier: GPL-3.0-or-later
"""Bare numbers in a row, a column or a table, under any headings."""

import re
from pathlib import Path

from ..problems import Unreadable, notify
from ..text import Line, cells, content, fields, is_heading, uncommented
from .found import Found, joined_complex, numbers

Row = tuple[int, list[complex]]  #: A line's number, and its values.

_INDEX = re.compile(r"n|k|index|idx|number|no\.?", re.IGNORECASE)


def _has_decimal_commas(path: Path, lines: list[Line]) -> bool:
    texts = [text.strip(",") for _, text in lines]
    if any("." in text for text in texts) or not any(re.search(r"\d,\d", text) for text in texts):
        return False
    if any(re.search(r"\d,\d+,[-\d]", text) or re.search(r",\s*-", text) for text in texts):
        return False
    if any(re.search(r"[;\t\"]", text) for text in texts):
        return True
    firsts = [text.split(",")[0] for text in texts]
    if len(texts) == 1 and " " not in texts[0]:
        raise Unreadable(
            path, lines[0][0], "this could be one number with a decimal comma, or two numbers"
        )
    return not _counts([complex(first) if first.isdigit() else -1 for first in firsts])


def _counts(values: list[complex]) -> bool:
    return len(values) > 1 and any(
        values == list(range(first, first + len(values))) for first in (0, 1)
    )


def columns_of(path: Path, rows: list[Row]) -> list[list[complex]]:
    for number, values in rows:
        if len(values) != len(rows[0][1]):
            raise Unreadable(
                path,
                number,
                f"it has {len(values)} values, and the first row has {len(rows[0][1])}: a "
                "cell is empty or extra",
            )
    return [list(column) for column in zip(*(values for _, values in rows), strict=True)]


def _check_gaps(path: Path, lines: list[Line], rows: list[Row], heading: int) -> None:
    """A spreadsheet writes a column's empty cell as quotes, as separators or as a blank line."""
    filled = {number for number, _ in rows}
    gaps = [
        (number, text)
        for number, text in lines
        if heading < number < rows[-1][0]
        and number not in filled
        and uncommented(text) == text.strip()
    ]
    for number, text in gaps:
        if text.strip() and (number > rows[0][0] or (heading and '"' in text)):
            raise Unreadable(path, number, "the cell is empty; fill it in, or delete its row")
    inner = [number for number, _ in gaps if number > rows[0][0]]
    if 0 < len(inner) < len(rows) - 1:  # Else the file is double-spaced.
        notify(f"{path}, line {inner[0]}: this blank line is skipped; if it is a tap, write 0")


def _refuse_doubtful(path: Path, lines: list[Line]) -> None:
    for number, text in lines:
        if found := re.search(r'(?<![^\s,;"])\(\d*[.,]?\d+\)', text):
            raise Unreadable(path, number, f"{found[0]} may be negative; write it without brackets")
        if re.fullmatch(r"0\d{3,}[,;]?", text):
            raise Unreadable(
                path, number, f"{text:.40} may be binary or hexadecimal, and nothing says which"
            )


def _by_name(path: Path, heading: str, body: list[Line]) -> Found | None:
    """A table with a name for each column, some of which are labels or an index."""
    names = [name for name in cells(heading) if name]
    table = [cells(text, len(names)) for _, text in body]
    if any(len(row) != len(names) for row in table):
        if (
            len(names) > 1
            and _INDEX.fullmatch(names[0])
            and re.search("[,;\t]", heading)
            and all(len(cells(text)) == 1 for _, text in body)
        ):
            raise Unreadable(path, body[0][0], f"the cells under {names[1]!r} are empty")
        return None
    kept = {
        name: column
        for name, column in zip(names, zip(*table, strict=True), strict=True)
        if not all(map(is_heading, column))
        and not (
            _INDEX.fullmatch(name)
            and _counts(
                [int(each) if each.isdecimal() and len(each) < 9 else -1 for each in column]
            )
        )
    }
    if len(kept) == len(names):
        return None
    # The rest is read as if it were all that there is.
    texts = [";".join(kept), *(";".join(row) for row in zip(*kept.values(), strict=True))]
    if any(not each for column in kept.values() for each in column):
        line = next(n for (n, _), *row in zip(body, *kept.values(), strict=True) if not all(row))
        raise Unreadable(path, line, "a cell is empty")
    return read(path, list(enumerate(texts, body[0][0] - 1))) if kept else Found(path)


def read(path: Path, lines: list[Line]) -> Found:
    body, heading = content(lines), (0, "")
    _refuse_doubtful(path, body)
    while body and is_heading(body[0][1]):
        heading = body.pop(0)
    if not body:
        return Found(path)
    if named := _by_name(path, heading[1], body):
        return named
    comma = _has_decimal_commas(path, body)
    rows = [(n, numbers(path, n, fields(joined_complex(text), comma))) for n, text in body]
    indexed = len(rows[0][1]) > 1 and _counts([values[0] for _, values in rows])
    one_column = all(len(values) == 1 for _, values in rows)
    if one_column:
        _check_gaps(path, lines, rows, heading[0])
    names = [name for name in cells(heading[1]) if name]
    # A list that was wrapped has a comma at the end of each line but the last.
    wrapped = all(text.endswith(",") for _, text in body[:-1]) and len(names) != len(rows[0][1])
    if one_column or len(rows) == 1 or (wrapped and not indexed):
        return Found(path, {"1": [value for _, values in rows for value in values]})

    columns = columns_of(path, rows)[indexed:]
    if len(columns) == 2 and re.search(
        r"\b(re(al)?|i)\b.*\b(im(ag\w*)?|q)\b", heading[1], re.IGNORECASE
    ):
        return Found(path, {"1": [a + 1j * b for a, b in zip(*columns, strict=True)]})
    names = names[-len(columns) :] if len(names) <= len(columns) + indexed else []
    if len(set(names)) != len(columns):
        names = [str(number + 1) for number in range(len(columns))]
    return Found(path, dict(zip(names, columns, strict=True)), kind="columns")
