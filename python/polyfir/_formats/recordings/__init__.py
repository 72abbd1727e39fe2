# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, read and written a piece at a time: raw samples, WAV, SigMF and file-meta."""

from pathlib import Path

from . import file_meta, names, raw, sigmf_input, wav
from .coding import Coding
from .names import FORMATS, RAW, STANDARD_STREAM, format_of
from .output import files_of, writing
from .recording import PIECE, Recording

__all__ = [
    "FORMATS",
    "PIECE",
    "RAW",
    "STANDARD_STREAM",
    "Coding",
    "Recording",
    "files_of",
    "format_of",
    "open_recording",
    "writing",
]


def open_recording(path: Path, format: str | None) -> Recording:
    """What the file says of itself comes first, and then what its name says."""
    format = format or format_of(path)
    if format == "sigmf" and path != STANDARD_STREAM:
        return sigmf_input.read(path)
    if path == STANDARD_STREAM or path.is_fifo():
        if format not in RAW:
            raise ValueError(f"a stream needs --format, one of {', '.join(RAW)}")
        return raw.stream(path, format)
    if format != "wav" and file_meta.holds(path):
        recording = file_meta.read(path)
    elif format == "wav" or (format is None and wav.holds(path)):
        recording = wav.read(path)
    elif format:
        recording = raw.read(path, format)
    else:
        raise ValueError(
            f"the name {path.name} does not tell its format; give --format, one of "
            f"{', '.join(FORMATS)}"
        )
    recording.adopt("its name", names.facts_in(path))
    return recording
