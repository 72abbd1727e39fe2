# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files, as recorders leave them: with a length that is wrong, or in many chunks.

libsndfile believes the first `data` chunk's length, so the chunks are walked here. It still reads
the compressed kinds.
"""

import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..problems import Unreadable, notify
from . import audio
from .recording import Recording, Span, pieces_of, whole_samples
from .wav_header import (
    CHUNK_HEADER,
    KNOWN_CHUNKS,
    MOST_DESCRIPTION,
    RIFF_HEADER,
    SIZES,
    START,
    layout_of,
    perseus_facts,
    tell_of_unknown,
)


class _Chunk(NamedTuple):
    name: bytes
    offset: int
    size: int
    declared: int


class _Chunks:
    def __init__(self, file: BinaryIO):
        self._file, self._end = file, file.seek(0, 2)

    def read(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)

    def _after(self, offset: int, size: int) -> int:
        """An odd chunk is padded, by most writers."""
        end = offset + size
        return end + (size % 2 and self.read(end, 1) == b"\0")

    def _begins_chunks(self, offset: int) -> bool:
        """Whether all from here on is chunks, and so no samples."""
        while offset < self._end:
            header = self.read(offset, CHUNK_HEADER)
            if header.startswith(KNOWN_CHUNKS):
                return True
            if not re.fullmatch(rb"(?s)[\w ]{4}.{4}", header):
                return False
            offset = self._after(offset + CHUNK_HEADER, int.from_bytes(header[4:], "little"))
        return offset == self._end

    def _true_size(self, offset: int, declared: int) -> int:
        rest = self._end - offset
        return next(
            (
                size
                for size in range(declared, rest, SIZES)
                if self._begins_chunks(self._after(offset, size))
            ),
            rest,
        )

    def __iter__(self) -> Iterator[_Chunk]:
        offset, long_size = RIFF_HEADER, None
        while len(header := self.read(offset, CHUNK_HEADER)) == CHUNK_HEADER:
            name, size = struct.unpack("<4sI", header)
            offset += CHUNK_HEADER
            if name == b"ds64":  # RF64 has the size here.
                long_size = int.from_bytes(self.read(offset + 8, 8), "little")
            declared = long_size if name == b"data" and long_size is not None else size
            size = self._true_size(offset, declared) if name == b"data" else size
            yield _Chunk(name, offset, size, declared)
            offset = self._after(offset, size)


def read(path: Path) -> Recording:
    described: dict[bytes, bytes] = {}
    size = declared = 0
    with path.open("rb") as file:
        start, end = file.read(RIFF_HEADER), file.seek(0, 2)
        if not START.match(start):
            return audio.read(path, "WAV")
        for chunk in (chunks := _Chunks(file)):
            if chunk.name == b"data":
                size, declared = size + chunk.size, declared + chunk.declared
            elif chunk.offset + chunk.size > end and b"data" not in described:
                cause = f"its chunk {chunk.name!r} claims {chunk.size} bytes, of {end} in all"
                raise Unreadable(path, None, f"it cannot be read as WAV: {cause}")
            if chunk.name not in described:
                wanted = MOST_DESCRIPTION if chunk.name in KNOWN_CHUNKS else 0
                described[chunk.name] = chunks.read(chunk.offset, min(chunk.size, wanted))
    if b"data" not in described:
        raise Unreadable(path, None, "it cannot be read as WAV: it lacks a data chunk")
    tell_of_unknown(path, described)
    if not (layout := layout_of(path, described.get(b"fmt ", b""), lambda: described[b"data"])):
        if size != declared:
            raise Unreadable(path, None, "it is compressed, and its header has the wrong length")
        return audio.read(path, "WAV")
    frame = layout.size
    length = whole_samples(path, size, frame) // frame
    claimed = int.from_bytes(start[4:8], "little") + CHUNK_HEADER
    if size != declared:
        notify(
            f"{path}: its header says {declared // frame} samples, but it holds "
            f"{length}; all of those are read"
        )
    elif claimed > end + 1 and start.startswith(b"RIFF"):
        notify(f"{path} has {end} bytes of the {claimed} that it claims; it may be cut short")

    def spans() -> Iterator[Span]:
        with path.open("rb") as file:
            for chunk in _Chunks(file):
                if chunk.name == b"data":
                    yield chunk.offset, chunk.size - chunk.size % frame

    pieces = pieces_of(path, layout.coding, layout.channels, spans)
    recording = layout.recording(path, pieces, length, described.get(b"auxi", b""))
    recording.adopt("its rcvr chunk", perseus_facts(described.get(b"rcvr", b"")))
    return recording
