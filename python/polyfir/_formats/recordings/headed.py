# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw samples behind one header of a fixed layout: X-Midas BLUE's, and Linrad's."""

import math
import re
import struct
from fractions import Fraction
from pathlib import Path

from ..problems import Unreadable, notify
from ..times import seconds_at
from .coding import Coding
from .recording import Facts, Recording, pieces_of, whole_samples

BLUE = re.compile(rb"BLUE(EEEI|IEEE){2}")
#: -1, a time and a centre; then a direction of 1 or -1, a mode, and 1 or 2 channels.
LINRAD = re.compile(rb"(?s)\xff{4}.{16}(\x01\0\0\0|\xff{4}).\0\0\0[\x01\x02]\0\0\0")


#: Whether the samples are in another file, the size of any more header, where the samples start,
#: their bytes, the kind of file, the type of sample, the time, the first sample's offset from that,
#: and the interval.
_BLUE = "12xi12xiddi2s2xd192xdd"
_BLUE_TYPES = {"B": "i8", "I": "i16", "L": "i32", "F": "f32", "D": "f64"}
_BLUE_SERIES = 1  #: The thousands of its kind: a function of one variable.
#: The time, the centre in MHz, the direction, the mode, the channels of radio and of the
#: converter, the rate, and whether a calibration follows.
_LINRAD = struct.Struct("<4xddiiiiiB")
_LINRAD_18_BITS = 1


def _header(path: Path, size: int, name: str) -> bytes:
    with path.open("rb") as file:
        if len(header := file.read(size)) < size:
            raise Unreadable(path, None, f"it is too short for a header of {name}")
    return header


def _recording(path: Path, coding: Coding, start: int, size: int, facts: Facts) -> Recording:
    size = whole_samples(path, size, coding.size)
    pieces = pieces_of(path, coding, 1, lambda: [(start, size)])
    is_short = coding.part.itemsize <= 2
    format = (("f32", "s16"), ("cf32", "cs16"))[coding.complex][is_short]
    datatype = coding.datatype[0] + ("i16_le" if is_short else "f32_le")
    recording = Recording(format, datatype, [path], pieces, size // coding.size)
    recording.adopt("its header", facts)
    return recording


def read_blue(path: Path) -> Recording:
    header = _header(path, struct.calcsize(f"<{_BLUE}"), "X-Midas BLUE")
    detached, more, start, size, kind, code, time, offset, interval = struct.unpack(
        ("<" if header[4:8] == b"EEEI" else ">") + _BLUE, header
    )
    shape, part = code.decode("latin-1")
    if not BLUE.match(header) or detached or kind // 1000 != _BLUE_SERIES:
        raise Unreadable(path, None, "of X-Midas BLUE, only type 1000 with its samples is read")
    if shape not in "SC" or part not in _BLUE_TYPES:
        raise Unreadable(
            path, None, f"its X-Midas BLUE samples, of format {shape + part!r}, are not read"
        )
    held = path.stat().st_size - start
    if not (start >= len(header) and size >= 0 and held >= 0 and abs(time + offset) < 1e11):
        raise Unreadable(path, None, "its X-Midas BLUE header is damaged")
    if size > held:
        notify(f"{path} has {held:.0f} bytes of samples, of the {size:.0f} that it claims")
    if more:
        notify(f"{path}: the keywords of its extended header are not used")
    order = "_le" if header[8:12] == b"EEEI" else "_be"
    coding = Coding("rc"[shape == "C"] + _BLUE_TYPES[part] + order)
    began = seconds_at(1950, 1, 1, 0, 0, 0) + Fraction(time) + Fraction(offset) if time else None
    rate = round(1 / interval, 6) if 1e-12 < interval < math.inf else None
    return _recording(path, coding, int(start), int(min(size, held)), Facts(rate, None, began))


def read_linrad(path: Path) -> Recording:
    header = _header(path, _LINRAD.size, "Linrad")
    time, centre, direction, mode, radios, parts, rate, calibrated = _LINRAD.unpack(header)
    if not LINRAD.match(header) or not (abs(time) < 1e11 and abs(centre) < 1e6 and rate > 0):
        raise Unreadable(path, None, "it has no sound header of Linrad")
    if mode & _LINRAD_18_BITS or calibrated or (direction, radios) != (1, 1) or parts not in (1, 2):
        cause = "of Linrad's recordings, only one upright, uncalibrated channel of 16 bits is read"
        raise Unreadable(path, None, cause)
    # Some count from the start of the day, which gives no date.
    began = Fraction(time) if time > 24 * 3600 else None
    facts = Facts(rate, round(centre * 1e6, 3), began)
    size = path.stat().st_size - _LINRAD.size
    return _recording(path, Coding("ci16" if parts == 2 else "ri16"), _LINRAD.size, size, facts)
