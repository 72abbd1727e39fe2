# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading taps as GNU Radio's filter tool, MATLAB, NumPy or a spreadsheet saves them."""

import re
from pathlib import Path

import numpy as np

from ..design._base import Array
from ..design._store.disk import MOST_BYTES
from .text import Unreadable, content_lines, fields, is_heading

Row = tuple[int, list[complex]]  #: A line's number, and its values.


def _numbers(path: Path, line: int, words: list[str]) -> list[complex]:
    values = []
    for word in words:
        try:
            values.append(
                complex(re.sub("i$", "j", word.strip("()").replace("+-", "-").replace("_", "?")))
            )
        except ValueError:
            raise Unreadable(
                path, line, f"{word!r:.40} is not a number" if word else "a value is missing"
            ) from None
        if not np.isfinite(values[-1]):
            raise Unreadable(path, line, f"{word!r:.40} is not finite")
    return values


def _has_decimal_commas(path: Path, lines: list[tuple[int, str]]) -> bool:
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


def _from_filter_tool(path: Path, lines: list[tuple[int, str]]) -> tuple[list[complex], float]:
    rows = {}
    for number, text in lines:
        key, *words = fields(text, False)
        comma = fields(text, True)[1:] if re.search(r'[;\t"]', text) else []
        rows[key.lower()] = number, comma or words
    if "taps" not in rows:
        raise Unreadable(path, None, "it has no row of taps; an IIR filter cannot be used")
    taps = _numbers(path, *rows["taps"])
    if "ntaps" in rows and (count := _numbers(path, *rows["ntaps"])) != [len(taps)]:
        raise Unreadable(
            path, rows["taps"][0], f"it has {len(taps)} taps, but ntaps says {np.real(count)}"
        )
    rates = _numbers(path, *rows["fs"]) if "fs" in rows else [2]
    if len(rates) != 1:
        raise Unreadable(path, rows["fs"][0], "fs must be one number, with no thousands separator")
    return taps, rates[0].real


def _from_table(path: Path, rows: list[Row], heading: str) -> list[complex]:
    if len(rows) == 1 or all(len(values) == 1 for _, values in rows):
        return [value for _, values in rows for value in values]
    for number, values in rows:
        if len(values) != len(rows[0][1]):
            raise Unreadable(
                path,
                number,
                f"it has {len(values)} values, and the first row has {len(rows[0][1])}",
            )
    columns = [list(column) for column in zip(*(values for _, values in rows), strict=True)]
    if _counts(columns[0]):
        del columns[0]
    if len(columns) == 2 and re.search(
        r"\b(re(al)?|i)\b.*\b(im(ag\w*)?|q)\b", heading, re.IGNORECASE
    ):
        return [real + 1j * imaginary for real, imaginary in zip(*columns, strict=True)]
    if len(columns) > 1:
        raise Unreadable(
            path, rows[0][0], "it has several columns; keep one, or head two of them real and imag"
        )
    return columns[0]


def _from_text(path: Path) -> tuple[list[complex], float]:
    lines = content_lines(path)
    for number, text in lines:
        if found := re.search(r'(?<![^\s,;"])\(\d*[.,]?\d+\)', text):
            raise Unreadable(path, number, f"{found[0]} may be negative; write it without brackets")
    if any(re.match(r"\W*restype\b", text, re.IGNORECASE) for _, text in lines):
        return _from_filter_tool(path, lines)
    whole = "\n".join(text for _, text in lines)
    if re.search(r"^Denominator|^Gain:|Second-Order", whole, re.MULTILINE):
        raise Unreadable(path, None, "it holds an IIR filter")
    in_brackets = bool(re.search(r"[\[{]\s*\(?[-+.\d]|=\s*\(", whole))
    if in_brackets:  # A list in some language, on any number of lines.
        if len(re.findall(r"[\[{(]", whole)) != len(re.findall(r"[\]})]", whole)):
            raise Unreadable(path, lines[-1][0], "a bracket is not closed")
        noise = (
            r",?\s*dtype=[\w.]+|^[^,=]*=|(np\.)?(array|float\d*|complex\d*)(?=\()"
            r"|[\[\]{}()]|\s\.\.\.$|(?<=\d)f\b"
        )
        lines = [
            (n, bare) for n, text in lines if (bare := re.sub(noise, " ", text).strip(",; \t"))
        ]
    heading = ""
    while lines and is_heading(lines[0][1]):
        heading = lines.pop(0)[1]
    comma = not in_brackets and _has_decimal_commas(path, lines)
    # "1 + 2j" is one number.
    joined = [
        (
            n,
            re.sub(r"(?<=[\d.]) *([-+]) *(?=[\d.][\d.]*([eE][-+]?\d+)?[ij])", r"\1", text)
            if re.search(r"[ij]", text) and not _lone_imaginary(text)
            else text,
        )
        for n, text in lines
    ]
    rows = [(n, _numbers(path, n, fields(text, comma))) for n, text in joined]
    if in_brackets or (
        len(lines) > 1
        and all(text.endswith(",") for _, text in lines[:-1])
        and not _counts([values[0] for _, values in rows])
    ):
        return [value for _, values in rows for value in values], 2
    return _from_table(path, rows, heading), 2


def _lone_imaginary(text: str) -> bool:
    """Whether a line has an imaginary number with no real part, so that spaces must part values."""
    return bool(re.search(r"(^|[,;ij])\s*[-+]?[\d.]+([eE][-+]?\d+)?[ij]", text))


def _from_binary(path: Path) -> Array:
    if path.stat().st_size > MOST_BYTES:
        raise Unreadable(path, None, "it is larger than 64 MiB")
    try:
        if path.suffix.lower() == ".npy":
            return np.squeeze(np.array(np.load(path, mmap_mode="r", allow_pickle=False)))
        from scipy.io import loadmat, whosmat

        names = [
            name
            for name, shape, kind in whosmat(path)
            if min(shape) == 1 < max(shape) <= 2**20 and kind in ("double", "single")
        ]
        if len(names) != 1:
            raise ValueError(f"it must hold one vector, and holds {len(names)}")
        return np.squeeze(loadmat(path, variable_names=names)[names[0]])
    except Exception as error:
        raise Unreadable(path, None, f"it cannot be read as {path.suffix}: {error}") from None


def read_taps(path: Path) -> tuple[Array, float]:
    """The taps, and the sample rate if the file gives one, else 2."""
    if path.suffix.lower() in (".npy", ".mat"):
        return np.atleast_1d(_from_binary(path)), 2
    taps, samp_rate = _from_text(path)
    if not taps:
        raise Unreadable(path, None, "it holds no taps")
    return np.array(taps), samp_rate
