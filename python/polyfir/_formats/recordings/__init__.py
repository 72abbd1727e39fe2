# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, read and written a piece at a time.

A reader accounts for all of its input. Each field of a header and each part of a name is used,
known to be harmless, or named in a warning or an error.
"""

import re
from collections.abc import Callable
from pathlib import Path

from ..problems import Unreadable, notify
from . import audio, file_meta, headed, raw, sdriq, sigmf_input, stream, wav, wav_header
from .coding import Coding
from .names import STANDARD_STREAM, adopt_name, format_of
from .output import files_of, output_format, writing
from .recording import PIECE, Facts, Recording
from .tools import FORMATS, RAW, WRITTEN

__all__ = [
    "FORMATS",
    "PIECE",
    "RAW",
    "STANDARD_STREAM",
    "WRITTEN",
    "Coding",
    "Facts",
    "Recording",
    "files_of",
    "format_of",
    "open_recording",
    "output_format",
    "writing",
]

_READERS: dict[str, Callable[[Path], Recording]] = {
    "wav": wav.read,
    "audio": audio.read,
    "sdriq": sdriq.read,
    "blue": headed.read_blue,
    "linrad": headed.read_linrad,
}
_NO_FACTS = Facts()
_PROBE_BYTES = 512
#: Lines of print, which no radio's samples look like.
_TEXT = re.compile(rb"(\xef\xbb\xbf)?([ -~\t]*\r?\n){2,}[ -~\t\r]*")


def _format_by_content(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(_PROBE_BYTES)
    if (
        _TEXT.fullmatch(start)
        and len(re.findall(rb"\d[,;\s]", start)) > 2
        and not start.startswith(audio.MAGIC)
    ):
        cause = "it is text, and no samples; np.loadtxt and tofile would make samples of it"
        raise Unreadable(path, None, cause)
    marks = {"wav": wav_header.START, "blue": headed.BLUE, "linrad": headed.LINRAD}
    if held := [format for format, mark in marks.items() if mark.match(start)]:
        return held[0]
    return "audio" if start.startswith(audio.MAGIC) else None


def _format(path: Path, asked: str | None) -> str:
    """A flag overrules the content, and the content the name; but for a header of raw samples."""
    named, held = format_of(path), _format_by_content(path)
    if not (format := asked or held or named):
        raise ValueError(
            f"the name {path.name} does not tell its format; give --format, one of "
            f"{', '.join(FORMATS)}"
        )
    if held in ("blue", "linrad") and format in RAW:
        notify(f"{path} has a header of {held}, which is believed, and not --format")
        return held
    if held and format in RAW:
        notify(f"{path} begins with a header, which is read as samples; leave --format out")
    elif named and named != format and {named, format} != {"wav", "audio"}:
        source = "--format" if asked else "its header"
        notify(f"{path}: its name says {named}, and it is read as {format}, as {source} says")
    return format


def open_recording(path: Path, format: str | None, given: Facts = _NO_FACTS) -> Recording:
    """What the file says of itself comes first, then its name. `given` is what the user says."""
    if (format or format_of(path)) == "sigmf" and path != STANDARD_STREAM:
        return sigmf_input.read(path)
    if path == STANDARD_STREAM or path.is_fifo():
        return stream.read(path, format or format_of(path))
    if format != "wav" and file_meta.holds(path):
        recording = file_meta.read(path, given.samp_rate)
    elif (format := _format(path, format)) in RAW:
        recording = raw.read(path, format)
    else:
        recording = _READERS[format](path)
    adopt_name(recording, path, given)
    return recording
