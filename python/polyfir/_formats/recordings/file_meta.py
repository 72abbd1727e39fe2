# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: a header before each segment, or all in FILE.hdr.

A header is two serialised PMT dicts. They are parsed here, so that GNU Radio is not needed.
"""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from ..problems import Unreadable, notify
from ..times import format_time
from .coding import Coding
from .names import RAW
from .recording import Recording, Span, pieces_of, whole_samples

#: A dict, or in older files a pair; a pair; and a symbol that is one of the header's keys.
HEADER_START = re.compile(rb"(?s)[\x07\x09]\x07\x02\x00.(strt|version)")
_MOST_HEADER = 1 << 20
#: By the header's `type`.
_PARTS = {0: "i8", 1: "i16", 2: "i32", 5: "f32", 6: "f64"}
#: By the byte that begins a serialised PMT.
_CONSTANTS = {0x00: True, 0x01: False, 0x06: None}
_NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}
_SYMBOL, _PAIRS, _SEQUENCES = 0x02, (0x07, 0x09), (0x08, 0x0C)
_MALFORMED = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, struct.error)


def _unpack(file: BinaryIO, layout: str) -> Any:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))[0]


def _pmt(file: BinaryIO) -> Any:
    kind = _unpack(file, "B")
    if kind in _NUMBERS:
        return _unpack(file, _NUMBERS[kind])
    if kind == _SYMBOL:
        return file.read(_unpack(file, ">H")).decode()
    if kind in _PAIRS:
        return _pmt(file), _pmt(file)
    if kind in _SEQUENCES:
        return [_pmt(file) for _ in range(_unpack(file, ">I"))]
    return _CONSTANTS[kind]


def _items(file: BinaryIO) -> Iterator[tuple[str, Any]]:
    while _unpack(file, "B") in _PAIRS:
        yield _pmt(file)


def _detached(path: Path) -> Path:
    return path.with_name(path.name + ".hdr")


def _header_at(file: BinaryIO, offset: int) -> bool:
    file.seek(offset)
    return bool(HEADER_START.match(file.read(16)))


def _headers_file(path: Path) -> Path | None:
    for each in (path, _detached(path)):
        if each.is_file():
            with each.open("rb") as file:
                if _header_at(file, 0):
                    return each
    return None


def holds(path: Path) -> bool:
    return _headers_file(path) is not None


def _segments(path: Path, headers: Path) -> Iterator[tuple[dict[str, Any], Span]]:
    """The last runs to the end of the file, whatever its header says."""
    end, at, offset = path.stat().st_size, 0, 0
    with headers.open("rb") as file:
        while _header_at(file, at):
            file.seek(at)
            header = dict(_items(file))
            if not file.tell() - at <= header["strt"] <= _MOST_HEADER or header["bytes"] < 0:
                raise ValueError("a header has a length that cannot be meant")
            extras = io.BytesIO(file.read(at + header["strt"] - file.tell()))
            with suppress(*_MALFORMED):  # Tags can hold anything, and only a frequency is wanted.
                header.update(item for item in _items(extras) if item[0] == "rx_freq")
            at += header["strt"]
            if headers == path:
                offset, at = at, at + header["bytes"]
            last = at >= file.seek(0, 2) or not _header_at(file, at)
            size = max(end - offset, 0) if last else min(header["bytes"], max(end - offset, 0))
            if last and headers == path and 0 < header["bytes"] < size:
                raise ValueError(f"no header follows the segment that ends at byte {at}")
            yield header, (offset, size)
            offset += size
            if last:
                return


def _read(path: Path, headers: Path) -> Recording:
    first, _ = next(_segments(path, headers))
    coding, rate = (
        Coding("rc"[bool(first["cplx"])] + _PARTS[first["type"]]),
        Fraction(first["rx_rate"]),
    )
    if first["size"] < coding.size or first["size"] % coding.size or rate <= 0:
        raise ValueError("its item size does not suit its type, or its rate is not positive")
    captures: list[dict[str, Any]] = []
    length, origin, frequency = 0, None, None
    for header, (_, size) in _segments(path, headers):
        if size != header["bytes"]:
            notify(
                f"{path}: a header says {header['bytes']} bytes, but {size} follow; all of "
                "those are read"
            )
        if not size:
            continue
        if not captures:  # A tag on the first sample leaves an empty segment before it.
            rate = Fraction(header["rx_rate"])
        if header["rx_rate"] != rate or any(header[key] != first[key] for key in ("type", "cplx")):
            raise ValueError(f"its rate or type changes at sample {length}")
        time = sum(map(Fraction, header["rx_time"]), Fraction())
        jumped = origin is None or abs(time - length / rate - origin) * rate > 0.5
        if jumped or header.get("rx_freq") != frequency:
            origin, frequency = time - length / rate, header.get("rx_freq")
            captures.append({"core:sample_start": length})
            if time:
                captures[-1]["core:datetime"] = format_time(time)
            if isinstance(frequency, int | float):
                captures[-1]["core:frequency"] = frequency
        length += whole_samples(path, size, coding.size) // coding.size

    def spans() -> Iterator[Span]:
        return ((at, size - size % coding.size) for _, (at, size) in _segments(path, headers))

    format = next(
        (name for name, kind in RAW.items() if kind == coding.datatype),
        "cf32" if coding.complex else "f32",
    )
    recording = Recording(
        format,
        coding.datatype,
        [path, headers],
        pieces_of(path, coding, 1, spans),
        length,
        float(rate),
    )
    recording.metadata["captures"] = captures or recording.metadata["captures"]
    notify(f"{path}: its File Meta Sink headers give {coding.datatype} at {float(rate):.10g} S/s")
    return recording


def read(path: Path) -> Recording:
    try:
        return _read(path, _headers_file(path) or path)
    except _MALFORMED as error:
        raise Unreadable(
            path, None, f"it cannot be read as GNU Radio's file-meta: {error}"
        ) from None
