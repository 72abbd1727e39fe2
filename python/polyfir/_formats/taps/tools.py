# SPDX-License-Identifier: GPL-3.0-or-later
"""The text formats of particular tools: GNU Radio's, MATLAB's, Xilinx's and others'."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from ..problems import Unreadable, notify
from ..text import Line, content, fields
from . import table
from .found import Found, iir, numbers, twos_complement

_DIGITS = {2: "[01]+", 16: "[0-9a-f]+"}
_COE_KEYS = (
    *("radix", "coefdata", "coefficient_width"),
    *("memory_initialization_radix", "memory_initialization_vector"),
)
_RADIX_NAMES = {2: "binary", 16: "hexadecimal"}


def _filter_tool(path: Path, lines: list[Line]) -> Found:
    """gr_filter_design's rows of a key and its values."""
    rows = {}
    for number, text in content(lines):
        key, *words = fields(text, False)
        comma = fields(text, True)[1:] if re.search(r'[;\t"]', text) else []
        if key.lower() in rows and key.lower() in ("taps", "fs"):
            raise Unreadable(path, number, f"it has a second row of {key}")
        rows[key.lower()] = number, comma or words
    if "iir" in map(str.lower, rows.get("restype", (0, []))[1]):
        raise iir(path)
    if "taps" not in rows:
        raise Unreadable(path, None, "it has no row of taps")
    taps = numbers(path, *rows["taps"])
    # firdes makes a root-raised cosine's length odd, and the tool saves the one that was typed.
    made_odd = rows.get("filttype", (0, []))[1] == ["rrc"] and len(taps) % 2
    if "ntaps" in rows and numbers(path, *rows["ntaps"]) not in (
        [len(taps)],
        [len(taps) - made_odd],
    ):
        raise Unreadable(
            path,
            rows["taps"][0],
            f"it has {len(taps)} taps, but ntaps says {' '.join(rows['ntaps'][1])}",
        )
    if "fs" not in rows:
        notify(f"{path} has no row of fs, so its sample rate is unknown")
    rates = numbers(path, *rows["fs"]) if "fs" in rows else [2]
    if len(rates) != 1:
        raise Unreadable(path, rows["fs"][0], "fs must be one number, with no thousands separator")
    return Found(path, {"taps": taps}, rates[0].real)


@dataclass(frozen=True)
class FixedPoint:
    """MATLAB's "Numerator : s16,15": signed, of 16 bits, of which 15 are the fraction."""

    signed: bool
    bits: int
    fraction: int

    @classmethod
    def all_in(cls, text: str) -> list["FixedPoint"]:
        found = re.findall(
            r"Numerator\s*:\s*([su])([1-9]\d?),\s*(-?\d{1,3})\b", text, re.IGNORECASE
        )
        return [
            cls(sign.lower() == "s", int(bits), int(fraction)) for sign, bits, fraction in found
        ]

    def value(self, word: int) -> float:
        return (twos_complement(word, self.bits) if self.signed else word) / 2.0**self.fraction


def _whole(word: str, radix: int) -> int:
    if not re.fullmatch(_DIGITS[radix], word, re.IGNORECASE):
        raise ValueError(f"it is not {_RADIX_NAMES[radix]}")
    return int(word, radix)


def _from_bits(word: str, radix: int, fixed: FixedPoint | None) -> float:
    """With no fixed-point format, they are the bits of an IEEE 754 number."""
    value, bits = _whole(word, radix), len(word) * (radix.bit_length() - 1)
    if fixed:
        return fixed.value(value)
    if bits not in (32, 64):
        raise ValueError("no comment such as '% Numerator : s16,15' gives its format")
    return float(struct.unpack(">f" if bits == 32 else ">d", value.to_bytes(bits // 8, "big"))[0])


def _coded(path: Path, lines: list[Line], radix: int, fixed: FixedPoint | None) -> list[complex]:
    taps = []
    for number, text in lines:
        for word in fields(re.sub(r"\s*\+\s*", "+", text), False):
            try:
                parts = [_from_bits(part, radix, fixed) for part in word.rstrip("ij").split("+", 1)]
            except ValueError as error:
                raise Unreadable(path, number, f"{word!r:.40} cannot be read: {error}") from None
            taps += numbers(path, number, [repr(complex(*parts))])
    return taps


def _fcf(path: Path, lines: list[Line]) -> Found:
    """MATLAB's coefficient file: comments that give the format, then a section for each stage."""
    text = "\n".join(line for _, line in lines)
    if re.search(
        r"^\W*(Denominator|SOS Matrix|Scale Values|Gain)\s*:|Second-Order|\bIIR Filter",
        text,
        re.IGNORECASE | re.MULTILINE,
    ):
        raise iir(path)
    if re.search(r"^\W*Lattice\s*:", text, re.IGNORECASE | re.MULTILINE):
        raise Unreadable(path, None, "it holds a lattice's coefficients; export the direct form")
    named = re.search(r"Coefficient Format\W*(bin|hex)", text, re.IGNORECASE)
    radix = {"bin": 2, "hex": 16}[named[1].lower()] if named else 10
    sections: list[list[Line]] = []
    for number, line in content(lines):
        if heading := re.match(r'"?Numerator\s*:"?', line, re.IGNORECASE):
            sections.append([])
            line = line[heading.end() :].strip(",; \t")
        if line and not re.match(r"Stage\b|-{3}", line) and sections:
            sections[-1].append((number, line))
    formats = FixedPoint.all_in(text)
    lengths = re.findall(r"Filter Length\s*:\s*(\d{1,9})\b", text, re.IGNORECASE)
    found = Found(path, kind="stages")
    for index, section in enumerate(sections):
        fixed = formats[index] if len(formats) == len(sections) else None
        taps = (
            table.read(path, section).chosen("")
            if radix == 10
            else _coded(path, section, radix, fixed)
        )
        if len(lengths) == len(sections) and int(lengths[index]) != len(taps):
            raise Unreadable(
                path, None, f"it has {len(taps)} taps, but its Filter Length is {lengths[index]}"
            )
        found.lists[str(index + 1)] = taps
    return found


def _coe_statements(path: Path, lines: list[Line]) -> dict[str, list[Line]]:
    """The words of each `key = words;`. A semicolon also begins a comment."""
    statements: dict[str, list[Line]] = {}
    words: list[Line] | None = None
    for number, line in lines:
        while line.strip() and not line.lstrip().startswith(("#", "%", "//")):
            code, ended, line = line.partition(";")
            if start := re.match(r"\s*(\w+)\s*=", code):
                words = statements.setdefault(start[1].lower(), [])
                code = code[start.end() :]
            if words is not None:
                words += [(number, word) for word in fields(code, False) if code.strip(", \t")]
            elif code.strip():
                raise Unreadable(path, number, f"{code!r:.40} is in no statement")
            if ended:
                words = None
                line *= bool(
                    re.match(r"\s*(radix|coef\w+|memory\w+)\s*=", line, re.IGNORECASE)
                    and code.strip()
                )
    return statements


def _coe_width(path: Path, words: list[Line], radix: int) -> int:
    """Where none is given, that of the digits, if the top one is seen to hold the sign."""
    digits = max(len(word) for _, word in words)
    if radix == 16 and not any(len(word) == digits and word[0] >= "8" for _, word in words):
        raise Unreadable(
            path, None, "the signs of its taps are unknown; add coefficient_width = BITS;"
        )
    bits = digits * (radix.bit_length() - 1)
    notify(f"{path} has no coefficient_width, so its taps are read as {bits} bits with a sign")
    return bits


def _coe(path: Path, lines: list[Line]) -> Found:
    """Xilinx's coefficient file. Its whole numbers are not scaled."""
    statements = _coe_statements(path, lines)

    def setting(*keys: str) -> int | None:
        given = [word for key in keys for word in statements.get(key, ())]
        if len(given) > 1 or not all(re.fullmatch("[1-9][0-9]?", word) for _, word in given):
            raise Unreadable(path, given[0][0], f"{keys[0]} must be one whole number")
        return int(given[0][1]) if given else None

    radix = setting("radix", "memory_initialization_radix") or 10
    words = statements.get("coefdata") or statements.get("memory_initialization_vector") or []
    if unused := [key for key in statements if key not in _COE_KEYS]:
        notify(f"{path}: these statements are not used: {', '.join(unused)}")
    if radix == 10 or not words:
        return Found(
            path, {"coefdata": [numbers(path, number, [word])[0] for number, word in words]}
        )
    if radix not in _DIGITS:
        raise Unreadable(path, None, f"its radix must be 2, 10 or 16, not {radix}")
    words = [(number, word.lower().removeprefix("0x")) for number, word in words]
    bits, taps = setting("coefficient_width") or _coe_width(path, words, radix), []
    for number, word in words:
        try:
            taps.append(complex(twos_complement(_whole(word, radix), bits)))
        except ValueError as error:
            raise Unreadable(path, number, f"{word!r:.40} cannot be read: {error}") from None
    return Found(path, {"coefdata": taps})


def _ftr(path: Path, lines: list[Line]) -> Found:
    """The AD9361's filter file: lines of settings, then a tap each for TX and RX, or for both."""
    rows = [
        (number, numbers(path, number, fields(text, False)))
        for number, text in content(lines)
        if not re.match(r"\W*(R|BW)?[RT]X\b", text, re.IGNORECASE)
    ]
    text = "\n".join(line for _, line in content(lines))
    if gains := re.findall(r"([RT]X)\W+\d\W+GAIN\W+?(-?[1-9]\d*)", text, re.IGNORECASE):
        listed = ", ".join(f"{side} {gain} dB" for side, gain in gains)
        notify(f"{path}: its gain is not applied: {listed}")
    columns = table.columns_of(path, rows)
    if len(columns) > 2:
        raise Unreadable(path, rows[0][0], "it must have a TX and an RX column, and has more")
    return Found(path, dict(zip(("tx", "rx"), (columns * 2)[:2], strict=False)), kind="columns")


def _vhdl(path: Path, lines: list[Line]) -> Found:
    """Constant arrays of whole numbers, as pyfda writes them."""
    text, found = "\n".join(line.partition("--")[0] for _, line in lines), Found(path)
    for each in re.finditer(r"constant\s+(\w+)\s*:[^;]*?:=\s*\(([^;]*)\)\s*;", text, re.IGNORECASE):
        line = lines[text.count("\n", 0, each.start())][0]
        values = re.sub(r"(?i)to_signed\s*\(([^,]*),[^)]*\)", r"\1", each[2])
        try:
            found.lists[each[1]] = numbers(path, line, [word.strip() for word in values.split(",")])
        except Unreadable as error:
            found.lists[each[1]] = error
    return found


def _room_eq_wizard(path: Path, lines: list[Line]) -> Found:
    """Its impulse response: a header of values, each with a comment that names it; then taps."""
    header = {
        name.strip().lower(): (
            number,
            numbers(path, number, [value.strip().replace(",", ".")])[0].real,
        )
        for number, text in lines
        for value, _, name in [text.partition("//")]
        if name and value.strip()
    }
    last = max(number for number, _ in header.values())
    rest = [(n, text) for n, text in lines if n > last and text.strip() and text[0] != "*"]
    taps = [tap for n, text in rest for tap in numbers(path, n, [text.strip().replace(",", ".")])]
    line, length = header.get("response length", (None, len(taps)))
    if length != len(taps):
        raise Unreadable(path, line, f"it has {len(taps)} taps, but its length is {length:g}")
    if any("IR is normalised" in text for _, text in lines):
        notify(f"{path}: it was normalised to a peak of 1, and the taps are as they are written")
    line, interval = header["sample interval (seconds)"]
    if not interval > 0:
        raise Unreadable(path, line, "its sample interval must be above 0")
    return Found(path, {"response": taps}, round(1 / interval, 6))


#: What marks each, and its reader.
FORMATS = (
    (r"^\W*restype\b", _filter_tool),
    (r'^"?(Numerator|Denominator|SOS Matrix|Lattice)\s*:', _fcf),
    (r"(^|;)\s*(coefdata|memory_initialization_vector)\s*=(?!\s*[\[({])", _coe),
    (r'^[ "]*[RT]X\W+\d\W+GAIN\b', _ftr),
    (r"^\s*constant\s+\w+\s*:[^;]*:=\s*\(", _vhdl),
    (r"^[-+.,\de]+\s*//\s*Sample interval \(seconds\)\s*$", _room_eq_wizard),
)
