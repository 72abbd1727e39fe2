# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: a header before each segment, or all in FILE.hdr.

A header is two serialised PMT dicts: its own fields, and then every tag seen so far.
"""

import io
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from ..problems import Unreadable, notify
from ..times import format_time
from .coding import Coding
from .pmt_bytes import MALFORMED, dict_items
from .recording import Recording, Span, pieces_of, whole_samples
from .tools import RAW

#: A dict, or in older files a pair; a pair; and a symbol that is one of the header's keys.
HEADER_START = re.compile(rb"(?s)[\x07\x09]\x07\x02\x00.(strt|version|bytes|size|type|cplx|rx_)")
_MOST_HEADER = 1 << 20
#: By the header's `type`.
_PARTS = {0: "i8", 1: "i16", 2: "i32", 5: "f32", 6: "f64"}
#: A converter's first tags come behind its latency, which is less than this many samples.
_LATEST_FIRST_TAG = 1 << 20
_UNREAD = "some that cannot be parsed"

Header = dict[str, Any]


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


def _segments(path: Path, headers: Path) -> Iterator[tuple[Header, Span]]:
    """The last runs to the end of the file, whatever its header says."""
    end, at, offset = path.stat().st_size, 0, 0
    with headers.open("rb") as file:
        while _header_at(file, at):
            file.seek(at)
            header = dict(dict_items(file))
            if not file.tell() - at <= header["strt"] <= _MOST_HEADER or header["bytes"] < 0:
                raise ValueError("a header has a length that cannot be meant")
            extras = io.BytesIO(file.read(at + header["strt"] - file.tell()))
            header["tags"] = {}
            try:
                header["tags"].update(dict_items(extras) if extras.getvalue() else ())
            except MALFORMED:
                header["tags"][_UNREAD] = None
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


def _rate(path: Path, headers: Path, sample_bytes: int, given: float | None) -> Fraction:
    """Until an rx_rate tag comes, the headers have the rate that was typed into the sink."""
    changes: list[tuple[int, float]] = []
    length = 0
    for header, (_, size) in _segments(path, headers):
        # A tag on the first sample leaves an empty segment before it.
        if not length:
            changes = [(0, header["rx_rate"])]
        elif size and header["rx_rate"] != changes[-1][1]:
            changes = [*changes[:2], (length, header["rx_rate"])]
        length += size // sample_bytes
    at, rate = changes[-1]
    if not rate > 0:
        raise ValueError("its rate is not positive")
    if len(changes) > 1:
        story = f"its rate changes at sample {changes[1][0]}, from {changes[0][1]:.10g} S/s"
        if (len(changes) > 2 or at > _LATEST_FIRST_TAG) and not given:
            raise ValueError(f"{story}; --samp-rate would take all of it at one rate")
        notify(
            f"{path}: {story}. That is taken for a tag that came late, and all is read at "
            f"{given or rate:.10g} S/s; --samp-rate gives another"
        )
    return Fraction(rate)


class _Captures:
    """SigMF's, one at each jump in time or frequency."""

    def __init__(self, rate: Fraction):
        self._rate = rate
        self.found: list[dict[str, Any]] = []
        #: The time of sample 0 by the clock in force. It is 0 until a time is told.
        self._origin = Fraction()
        #: The last header's time and rate, and the sample at which it stood.
        self._last = Fraction(), rate, 0

    def _is_told(self, time: Fraction, start: int) -> bool:
        """The sink repeats its last time at any other tag, and counts on at a full segment."""
        last, rate, last_start = self._last
        return time != last and abs((time - last) * rate - (start - last_start)) > 0.5

    def add(self, header: Header, start: int) -> None:
        time, origin = sum(map(Fraction, header["rx_time"]), Fraction()), self._origin
        if not self.found or self._is_told(time, start):
            origin = time - start / self._rate
        frequency = header["tags"].get("rx_freq")
        frequency = frequency if isinstance(frequency, int | float) else None
        if self.found == [{"core:sample_start": 0}] and header["rx_rate"] != self._last[1]:
            self.found, first = [], 0  # The time and the centre came as late as the rate.
        else:
            first = start
        self._last = time, Fraction(header["rx_rate"]), start
        jumped = not self.found or abs(origin - self._origin) * self._rate > 0.5
        if jumped or frequency != self.found[-1].get("core:frequency"):
            self._origin = origin
            self.found.append({"core:sample_start": first})
            if origin:
                self.found[-1]["core:datetime"] = format_time(origin + first / self._rate)
            if frequency is not None:
                self.found[-1]["core:frequency"] = frequency


def _read(path: Path, headers: Path, given_rate: float | None) -> Recording:
    first, _ = next(_segments(path, headers))
    coding = Coding("rc"[bool(first["cplx"])] + _PARTS[first["type"]])
    if first["size"] < coding.size or first["size"] % coding.size:
        raise ValueError(f"its item size, {first['size']}, does not suit {coding.datatype}")
    if first["size"] > coding.size:
        notify(f"{path}: its vectors of {first['size'] // coding.size} are read as one stream")
    rate = _rate(path, headers, coding.size, given_rate)
    captures, length, unused = _Captures(rate), 0, set()
    for header, (_, size) in _segments(path, headers):
        if size != header["bytes"]:
            notify(
                f"{path}: a header says {header['bytes']} bytes, but {size} follow, as when a "
                "recorder is killed; all of those are read"
            )
        if not size:
            continue
        if any(header[key] != first[key] for key in ("type", "cplx")):
            raise ValueError(f"its type changes at sample {length}")
        captures.add(header, length)
        unused |= set(map(str, header["tags"])) - {"rx_freq"}
        length += whole_samples(path, size, coding.size) // coding.size
    if unused:
        notify(f"{path}: these tags are not used: {', '.join(sorted(unused)):.200}")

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
    recording.metadata["captures"] = captures.found or recording.metadata["captures"]
    notify(f"{path}: its File Meta Sink headers give {coding.datatype} at {float(rate):.10g} S/s")
    return recording


def read(path: Path, given_rate: float | None) -> Recording:
    try:
        return _read(path, _headers_file(path) or path, given_rate)
    except MALFORMED as error:
        raise Unreadable(
            path, None, f"it cannot be read as GNU Radio's file-meta: {error}"
        ) from None
