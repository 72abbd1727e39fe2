# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw samples or WAV from a pipe, which can be read only once and in order."""

import re
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from ..problems import Unreadable, notify
from . import audio, file_meta
from .coding import Coding
from .names import STANDARD_STREAM
from .recording import PIECE, Recording, arriving
from .tools import RAW
from .wav_header import (
    CHUNK_HEADER,
    KNOWN_CHUNKS,
    MOST_DESCRIPTION,
    RIFF_HEADER,
    START,
    layout_of,
    tell_of_unknown,
)

_MOST_BYTES = 8 * PIECE
#: A writer that cannot know its length claims nothing, or about this or more.
_ENDLESS = 2**31 - 2**12
#: No description of samples is so long.
_MOST_CHUNK = 1 << 26


class _Pipe:
    def __init__(self, path: Path):
        self._file: Any = sys.stdin.buffer if path == STANDARD_STREAM else path.open("rb")
        self._ahead, self.offset = b"", 0
        self.is_terminal = self._file.isatty()

    def peek(self, size: int) -> bytes:
        """Waits for so many, or for the end."""
        while len(self._ahead) < size and (more := self._file.read1(_MOST_BYTES)):
            self._ahead += more
        return self._ahead[:size]

    def blocks(self, size: int = sys.maxsize) -> Iterator[bytes]:
        """Up to so many, as they come."""
        while size and self.peek(1):
            block, self._ahead = self._ahead[:size], self._ahead[size:]
            size, self.offset = size - len(block), self.offset + len(block)
            yield block

    def take(self, size: int) -> bytes:
        return b"".join(self.blocks(size))


class _Wav:
    def __init__(self, path: Path, pipe: _Pipe):
        self._path, self._pipe = path, pipe
        self._end = int.from_bytes(pipe.take(RIFF_HEADER)[4:8], "little") + CHUNK_HEADER
        self.described: dict[bytes, bytes] = {}

    def _is_chunk(self, header: bytes) -> bool:
        """One of an unknown name must fit in the length that the stream claims."""
        end = self._pipe.offset + CHUNK_HEADER + int.from_bytes(header[4:8], "little")
        named = re.match(rb"(?s)[\w ]{4}.{4}", header) and end <= self._end < _ENDLESS
        return bool(named) or header.startswith(KNOWN_CHUNKS)

    def _skip_padding(self, size: int) -> None:
        ahead = self._pipe.peek(1 + CHUNK_HEADER) if size % 2 else b""
        if ahead == b"\0" or (ahead[:1] == b"\0" and self._is_chunk(ahead[1:])):
            self._pipe.take(1)

    def next_data(self) -> int | None:
        """Reads on to the next samples, and gives the size that they claim."""
        while len(header := self._pipe.take(CHUNK_HEADER)) == CHUNK_HEADER:
            name, size = header[:4], int.from_bytes(header[4:], "little")
            if name == b"data":
                long_size = self.described.get(b"ds64", b"")[8:16]
                return int.from_bytes(long_size, "little") or size
            if size > _MOST_CHUNK and not name.startswith((b"ID3", b"TAG")):
                raise Unreadable(self._path, None, f"its chunk {name!r} claims {size} bytes")
            if name not in self.described:
                tell_of_unknown(self._path, [name])
            self.described[name] = self._pipe.take(min(size, _MOST_CHUNK))[:MOST_DESCRIPTION]
            self._skip_padding(size)
        return None

    def samples(self, size: int | None) -> Iterator[bytes]:
        while size is not None:
            start = self._pipe.offset
            yield from self._pipe.blocks(size)
            if (missing := start + size - self._pipe.offset) and size < _ENDLESS:
                notify(f"{self._path}: the stream ended {missing} bytes before its header said")
            self._skip_padding(size)
            if (header := self._pipe.peek(CHUNK_HEADER)) and not self._is_chunk(header):
                if 0 < size < _ENDLESS:
                    notify(
                        f"{self._path}: the stream goes on past its header's length; all is read"
                    )
                yield from self._pipe.blocks()
            size = self.next_data()


def _wav(path: Path, pipe: _Pipe) -> Recording:
    wav = _Wav(path, pipe)
    if (size := wav.next_data()) is None:
        raise Unreadable(path, None, "it cannot be read as WAV: it lacks a data chunk")
    probed = min(size or MOST_DESCRIPTION, MOST_DESCRIPTION)
    if not (layout := layout_of(path, wav.described.get(b"fmt ", b""), lambda: pipe.peek(probed))):
        raise Unreadable(path, None, "a compressed WAV cannot be piped in; give the file's name")
    pieces = arriving(path, wav.samples(size), layout.coding, layout.channels)
    return layout.recording(path, lambda: pieces, None, wav.described.get(b"auxi", b""))


def _headerless(pipe: _Pipe) -> Iterator[bytes]:
    first = next(pipe.blocks(), b"")
    if START.match(first):
        raise ValueError("the stream begins with a WAV header; leave --format out")
    if file_meta.HEADER_START.match(first) or first.startswith(audio.MAGIC):
        raise ValueError("the stream begins with a header that is not WAV's; give the file's name")
    yield from chain([first], pipe.blocks())


def read(path: Path, format: str | None) -> Recording:
    pipe = _Pipe(path)
    if format in RAW:
        coding = Coding(RAW[format])
        pieces = arriving(path, _headerless(pipe), coding, 1)
        return Recording(format, coding.datatype, [path], lambda: pieces, None, coding=coding)
    if format in (None, "wav") and not pipe.is_terminal and START.match(pipe.peek(RIFF_HEADER)):
        return _wav(path, pipe)
    raise ValueError(f"a stream that is no WAV needs --format, one of {', '.join(RAW)}")
