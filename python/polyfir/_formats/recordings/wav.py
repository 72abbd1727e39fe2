# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, as recorders leave it: with a length that is wrong, or in many chunks.

libsndfile believes the first `data` chunk's length, so the chunks are walked here. It still reads
the compressed kinds.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ...design._base import Array
from ..problems import Unreadable, notify
from ..times import seconds_at
from .coding import Coding
from .recording import PIECE, Facts, Recording, Span, pieces_of, whole_samples

_RIFF_HEADER, _CHUNK_HEADER = 12, 8
#: A size past this wraps round.
_SIZES = 1 << 32
#: Even a part of one of these is no samples. The last two are tags that players append.
_KNOWN = (b"data", b"kiwi", b"LIST", b"auxi", b"id3 ", b"ID3", b"TAG")
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_PCM, 8): "u8",
    (_PCM, 16): "i16",
    (_PCM, 24): "i24",
    (_PCM, 32): "i32",
    (_FLOAT, 32): "f32",
    (_FLOAT, 64): "f64",
}
_MOST_DESCRIPTION = 1 << 16


class _Chunk(NamedTuple):
    name: bytes
    offset: int
    size: int
    declared: int


def holds(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(re.match(rb"(?s)(RIFF|RF64|BW64)....WAVE", file.read(_RIFF_HEADER)))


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
            header = self.read(offset, _CHUNK_HEADER)
            if header.startswith(_KNOWN):
                return True
            if not re.fullmatch(rb"(?s)[\w ]{4}.{4}", header):
                return False
            offset = self._after(offset + _CHUNK_HEADER, int.from_bytes(header[4:], "little"))
        return offset == self._end

    def _true_size(self, offset: int, declared: int) -> int:
        rest = self._end - offset
        return next(
            (
                size
                for size in range(declared, rest, _SIZES)
                if self._begins_chunks(self._after(offset, size))
            ),
            rest,
        )

    def __iter__(self) -> Iterator[_Chunk]:
        offset, long_size = _RIFF_HEADER, None
        while len(header := self.read(offset, _CHUNK_HEADER)) == _CHUNK_HEADER:
            name, size = struct.unpack("<4sI", header)
            offset += _CHUNK_HEADER
            if name == b"ds64":  # RF64 has the size here.
                long_size = int.from_bytes(self.read(offset + 8, 8), "little")
            declared = long_size if name == b"data" and long_size is not None else size
            size = self._true_size(offset, declared) if name == b"data" else size
            yield _Chunk(name, offset, size, declared)
            offset = self._after(offset, size)


def _auxi(content: bytes) -> Facts:
    """SpectraVue's chunk, which HDSDR and SDRuno write too; or SDR Console's, which is XML."""
    if found := re.search(rb'RadioCenterFreq="(\d{1,15})"', content.replace(b"\0", b"")):
        return Facts(None, float(found[1]))
    if len(content) < 40 or content.startswith((b"<", b"\xff\xfe")):
        return Facts()
    year, month, _, day, hour, minute, second, millisecond, centre, rate = struct.unpack_from(
        "<8H16xII", content
    )
    with suppress(ValueError):
        return Facts(
            rate,
            centre,
            seconds_at(year, month, day, hour, minute, second) + Fraction(millisecond, 1000),
        )
    return Facts(rate, centre)


def _datatype(path: Path, channels: int, part: str) -> str:
    if channels not in (1, 2):
        raise ValueError(f"{path} has {channels} channels; one is real and two are I and Q")
    return "rc"[channels - 1] + part


def _compressed(path: Path) -> Recording:
    import soundfile

    try:
        info = soundfile.info(str(path))
    except RuntimeError as error:
        raise ValueError(f"{path} cannot be read as WAV: {error}") from None

    def pieces() -> Iterator[Array]:
        for block in soundfile.blocks(
            str(path), PIECE, frames=info.frames, dtype="float32", always_2d=True
        ):
            yield block.view(np.complex64) if info.channels == 2 else block

    datatype = _datatype(path, info.channels, "i16_le" if info.subtype == "PCM_16" else "f32_le")
    return Recording("wav", datatype, [path], pieces, info.frames, info.samplerate)


def read(path: Path) -> Recording:
    if not holds(path):
        return _compressed(path)
    described: dict[bytes, bytes] = {}
    size = declared = 0
    with path.open("rb") as file:
        for chunk in (chunks := _Chunks(file)):
            if chunk.name == b"data":
                size, declared = size + chunk.size, declared + chunk.declared
            if chunk.name in (b"fmt ", b"auxi", b"data") and chunk.name not in described:
                described[chunk.name] = chunks.read(
                    chunk.offset, min(chunk.size, _MOST_DESCRIPTION)
                )
    if len(layout := described.get(b"fmt ", b"")) < 16 or b"data" not in described:
        raise Unreadable(path, None, "it cannot be read as WAV: it lacks a fmt or a data chunk")
    kind, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", layout)
    if kind == _EXTENSIBLE:
        kind = int.from_bytes(layout[24:26], "little")
    if not (part := _TYPES.get((kind, bits))):
        if size != declared:
            raise Unreadable(path, None, "it is compressed, and its header has the wrong length")
        return _compressed(path)
    coding = Coding(_datatype(path, channels, part), 128 if part == "u8" else None)
    length = whole_samples(path, size, coding.size) // coding.size
    if size != declared:
        notify(
            f"{path}: its header says {declared // coding.size} samples, but it holds "
            f"{length}; all of those are read"
        )

    def spans() -> Iterator[Span]:
        with path.open("rb") as file:
            for chunk in _Chunks(file):
                if chunk.name == b"data":
                    yield chunk.offset, chunk.size - chunk.size % coding.size

    written_as = _datatype(path, channels, "i16_le" if bits <= 16 else "f32_le")
    recording = Recording(
        "wav", written_as, [path], pieces_of(path, coding, 1, spans), length, rate or None
    )
    recording.adopt("its auxi chunk", _auxi(described.get(b"auxi", b"")))
    return recording
