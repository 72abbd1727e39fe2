# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples and nothing else. The PortaPack describes its own in a text file beside them."""

import re
from pathlib import Path

import numpy as np

from ...design._store.disk import read_text
from ..problems import notify
from .coding import Coding
from .names import suffix_of
from .recording import Facts, Recording, pieces_of
from .tools import RAW

#: Bytes of another type, read as floats, soon give one past this.
_LARGEST_PLAUSIBLE = 1e20
_PROBE_BYTES = 1 << 16
_PORTAPACK_KEYS = ("sample_rate", "center_frequency")


def _adopt_portapack(recording: Recording, text: Path) -> None:
    lines = (line.partition("=") for line in read_text(text).splitlines() if line.strip())
    given = {key.strip(): value.strip() for key, _, value in lines}
    numbers = {
        key: float(given[key])
        for key in _PORTAPACK_KEYS
        if re.fullmatch(r"\d{1,12}(\.\d*)?", given.get(key, ""))
    }
    if unused := [key for key in given if key not in numbers]:
        notify(f"{text}: these lines are not used: {', '.join(unused):.200}")
    recording.files.append(text)
    recording.adopt(text.name, Facts(*map(numbers.get, _PORTAPACK_KEYS)))  # type: ignore[arg-type]


def read(path: Path, format: str) -> Recording:
    coding, size = Coding(RAW[format]), path.stat().st_size
    if not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if size % coding.size:
        raise ValueError(
            f"{path} ends in part of a sample: {size} bytes, at {coding.size} a sample; is "
            "its format right?"
        )
    with path.open("rb") as file:
        first = coding.decode(file.read(_PROBE_BYTES)).view(np.float32)
    if np.any(np.isnan(first)) or np.any(np.abs(first) > _LARGEST_PLAUSIBLE):
        notify(
            f"{path}: as {format} it has huge values or NaN; if it is no {format}, give --format"
        )
    pieces = pieces_of(path, coding, 1, lambda: [(0, size)])
    recording = Recording(
        format, coding.datatype, [path], pieces, size // coding.size, coding=coding
    )
    if suffix_of(path) in ("c16", "c8"):
        beside = (path.with_suffix(suffix) for suffix in (".TXT", ".txt"))
        if text := next(filter(Path.is_file, beside), None):
            _adopt_portapack(recording, text)
    return recording
