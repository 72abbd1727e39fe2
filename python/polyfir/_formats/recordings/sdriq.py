# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's recordings: a header with a checksum, and then I and Q."""

import struct
import zlib
from fractions import Fraction
from pathlib import Path

from ..problems import Unreadable, notify
from .coding import Coding, LowBytes
from .recording import Facts, Recording, pieces_of, whole_samples

#: The rate, the centre, the time, the bits of I or Q, a filler, and the CRC-32 of all those.
_HEADER = struct.Struct("<IQQIII")
#: Older versions count seconds, and newer ones milliseconds. As those, this is in 1973.
_MOST_SECONDS = 10**11


def read(path: Path) -> Recording:
    with path.open("rb") as file:
        header = file.read(_HEADER.size)
    if len(header) < _HEADER.size:
        raise Unreadable(path, None, "it is too short for an .sdriq header")
    rate, centre, time, bits, _, checksum = _HEADER.unpack(header)
    if bits not in (16, 24) or time >= 1000 * _MOST_SECONDS:
        raise Unreadable(
            path, None, f"it is no .sdriq: its header says {bits} bits, and a time of {time}"
        )
    if checksum != zlib.crc32(header[:-4]):
        notify(f"{path}: its header fails its checksum, so the rate, centre and time may be wrong")
    coding = Coding("ci16") if bits == 16 else LowBytes("ci32")
    size = whole_samples(path, path.stat().st_size - _HEADER.size, coding.size)
    pieces = pieces_of(path, coding, 1, lambda: [(_HEADER.size, size)])
    format, datatype = ("cs16", "ci16_le") if bits == 16 else ("cf32", "cf32_le")
    recording = Recording(format, datatype, [path], pieces, size // coding.size)
    seconds = Fraction(time, 1000 if time >= _MOST_SECONDS else 1)
    recording.adopt("its header", Facts(rate, centre, seconds or None))
    return recording
