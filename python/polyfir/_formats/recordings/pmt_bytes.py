# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's serialised PMTs, parsed without GNU Radio."""

import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

#: By the byte that begins one.
_CONSTANTS = {0x00: True, 0x01: False, 0x06: None}
_NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}
_SYMBOL, _COMPLEX, _UNIFORM_VECTOR = 0x02, 0x05, 0x0A
_PAIRS, _SEQUENCES = (0x07, 0x09), (0x08, 0x0C)
#: By a uniform vector's type: u8, s8, and so on to s64; f32, f64, c32 and c64.
_ELEMENT_BYTES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)

MALFORMED = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, struct.error)


def _unpack(file: BinaryIO, layout: str) -> Any:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))[0]


def _pmt(file: BinaryIO) -> Any:
    kind = _unpack(file, "B")
    if kind in _NUMBERS:
        return _unpack(file, _NUMBERS[kind])
    if kind == _SYMBOL:
        return file.read(_unpack(file, ">H")).decode()
    if kind == _COMPLEX:
        return complex(_unpack(file, ">d"), _unpack(file, ">d"))
    if kind in _PAIRS:
        return _pmt(file), _pmt(file)
    if kind in _SEQUENCES:
        return [_pmt(file) for _ in range(_unpack(file, ">I"))]
    if kind == _UNIFORM_VECTOR:  # Stepped over. Its length is followed by a count of padding.
        size = _ELEMENT_BYTES[_unpack(file, "B") & 0x7F] * _unpack(file, ">I")
        file.seek(size + _unpack(file, "B"), 1)
        return None
    return _CONSTANTS[kind]


def dict_items(file: BinaryIO) -> Iterator[tuple[str, Any]]:
    while _unpack(file, "B") in _PAIRS:
        yield _pmt(file)
