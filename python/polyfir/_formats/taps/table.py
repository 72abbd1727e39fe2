# SPDX-License-Identifier: GPL-3.0-or-later
"""Bare numbers in a row, a column or a table, under any headings."""

import re
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from ..problems import Unreadable, notify
from ..text import Line, cells, content, fields, is_heading, is_unit_row, uncommented
from ..thousands import grouped
from .found import Found, Taps, complex_parts, joined_complex, numbers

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
    columns = list(zip(*table, strict=True))
    labels = [place for place, column in enumerate(columns) if all(map(is_heading, column))]
    indices = [
        place
        for place, column in enumerate(columns)
        if _INDEX.fullmatch(names[place])
        and _counts([int(each) if each.isdecimal() and len(each) < 9 else -1 for each in column])
    ]
    kept = [place for place in range(len(names)) if place not in (*labels, *indices)]
    if len(kept) == len(names):
        return None
    for place in labels:
        state = "holds no numbers" if any(columns[place]) else "is empty"
        notify(f"{path}: the column {names[place]!r} {state}, and is not used")
    for (number, _), row in zip(body, table, strict=True):
        if not all(row[place] for place in kept):
            raise Unreadable(path, number, "a cell is empty")
    # The rest is read as if it were all that there is.
    texts = [";".join(f'"{row[place]}"' for place in kept) for row in (names, *table)]
    return read(path, list(enumerate(texts, body[0][0] - 1))) if kept else Found(path)


def _list(path: Path, values: list[complex]) -> Found:
    """Some programs write the number of taps before them."""
    first, *rest = values
    if len(rest) < 2 or first.imag or first.real % 1 or first.real < 2 or first == rest[-1]:
        return Found(path, {"1": values})
    whole = not any(each.real % 1 or each.imag % 1 for each in rest)
    if first == len(rest):
        readings: dict[str, Taps | Unreadable] = {"counted": rest, "all": values}
        usual, other = ("all", "counted") if whole else ("counted", "all")
        doubt = (
            f"its first number, {len(rest)}, may be a tap or the count of the rest, and is taken "
            f"for {'a tap' if whole else 'the count'}; --pick {other} gives the other reading"
        )
        return Found(path, {usual: readings[usual]} | readings, doubt=doubt, usual=usual)
    if not whole and first.real > 2 * max(map(abs, rest)):
        notify(
            f"{path}: its first number, {first.real:g}, is read as a tap; if it is a count, "
            f"the file is damaged, since {len(rest)} follow"
        )
    return Found(path, {"1": values})


def _columns(path: Path, rows: list[Row], names: list[str]) -> Found:
    columns = columns_of(path, rows)
    named_parts = len(names) == len(columns) == 2 and complex_parts(names)
    if indexed := _counts(columns[0]) and not named_parts:
        notify(f"{path}: its first column counts the rows, and is taken for an index")
    columns = columns[indexed:]
    names = names[-len(columns) :] if len(names) <= len(columns) + indexed else []
    if len(set(names)) != len(columns):
        names = [str(number + 1) for number in range(len(columns))]
    found = Found(path, dict(zip(names, columns, strict=True)), kind="columns")
    found.join_parts()
    return Found(path, {"1": found.lists["complex"]}) if found.usual and len(names) == 2 else found


def _table(path: Path, lines: list[Line], heading: Line, body: list[Line]) -> Found:
    comma = _has_decimal_commas(path, body)
    rows = [(n, numbers(path, n, fields(joined_complex(text), comma))) for n, text in body]
    indexed = len(rows[0][1]) > 1 and _counts([values[0] for _, values in rows])
    one_column = all(len(values) == 1 for _, values in rows)
    if one_column:
        _check_gaps(path, lines, rows, heading[0])
    names = [name for name in cells(heading[1]) if name]
    if len(names) != len(rows[0][1]) and len(rows[0][1]) - indexed == 2:
        # Names of several words, which spaces part as they do the columns.
        words = re.findall(r"\w+", heading[1])
        names = [words[at] for at in sorted(parts)] if (parts := complex_parts(words)) else names
    # A list that was wrapped has a comma at the end of each line but the last.
    wrapped = all(text.endswith(",") for _, text in body[:-1]) and len(names) != len(rows[0][1])
    one_row = len(rows) == 1 and not (len(names) == len(rows[0][1]) and complex_parts(names))
    if one_column or one_row or (wrapped and not indexed):
        return _list(path, [value for _, values in rows for value in values])
    # As pyfda saves a transfer function: a row for b, and one for a.
    if len(rows) == 2 and len(a := rows[1][1]) > 2 and a[0] == 1 and not any(a[1:]):
        return Found(path, {"b": rows[0][1], "a": a})
    return _columns(path, rows, names)


def _heading(path: Path, above: list[Line]) -> Line:
    """The last line above the numbers, and the names: the nearest that is no row of units."""
    units = [line for line in above if is_unit_row(line[1])]
    named = [text for number, text in above if (number, text) not in units] or [""]
    for number, text in [*units, *above[-1:]]:
        if re.search(r"(^|[(\[,;_\t])\s*dB\w*\s*($|[)\],;\t])", text, re.IGNORECASE):
            notify(f"{path}, line {number}: it names dB, and the taps are read as plain numbers")
            break
    parts = [text for text in named if complex_parts(re.findall(r"\w+", text))]
    return above[-1][0] if above else 0, (parts or named)[-1]


def read(path: Path, lines: list[Line]) -> Found:
    body = content(lines)
    _refuse_doubtful(path, body)
    above = list(takewhile(lambda line: is_heading(line[1]), body))
    heading, body = _heading(path, above), body[len(above) :]
    if not body:
        return Found(path)
    if named := _by_name(path, heading[1], body):
        return named
    if not (marks := grouped(body)):
        return _table(path, lines, heading, body)
    thousands = _table(path, lines, heading, marks.lines)
    example = "in line {}, the mark in {!r}".format(*marks.example)
    if marks.certain:
        notify(f"{path}: {example} is taken to part thousands")
        return thousands
    readings = {"thousands": thousands}
    with suppress(Unreadable):
        readings = {"decimal": _table(path, lines, heading, body)} | readings
    lists = {
        reading if len(each.lists) == 1 else f"{reading}:{name}": taps
        for reading, each in readings.items()
        for name, taps in each.lists.items()
    }
    doubt = f"{example} is ambiguous: it may or may not part thousands"
    if marks.likely or "decimal" not in lists:
        return Found(path, lists, doubt=f"{doubt}; give --pick {' or '.join(lists)}")
    doubt += ". It is read as a decimal mark; --pick thousands gives the other reading"
    return Found(path, lists, doubt=doubt, usual="decimal")
