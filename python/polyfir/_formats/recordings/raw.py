# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples and nothing else, in a file or in a pipe."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ...design._base import Array
from .coding import Coding
from .file_meta import HEADER_START
from .names import RAW, STANDARD_STREAM
from .recording import PIECE, Recording, pieces_of, whole_samples


def read(path: Path, format: str) -> Recording:
    coding, size = Coding(RAW[format]), path.stat().st_size
    if not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if size % coding.size:
        raise ValueError(
            f"{path} ends in part of a sample: {size} bytes, at {coding.size} a sample; is "
            "its format right?"
        )
    pieces = pieces_of(path, coding, 1, lambda: [(0, size)])
    return Recording(format, coding.datatype, [path], pieces, size // coding.size)


def stream(path: Path, format: str) -> Recording:
    """Each piece is whatever has arrived."""
    coding = Coding(RAW[format])

    def pieces() -> Iterator[Array]:
        rest, first = b"", True
        opened: Any = nullcontext(sys.stdin.buffer) if path == STANDARD_STREAM else path.open("rb")
        with opened as file:
            while data := file.read1(PIECE * coding.size):
                if first and (HEADER_START.match(data) or data[8:16] == b"WAVEfmt "):
                    raise ValueError(
                        "the stream begins with a header, and must be raw samples; give "
                        "the file's name"
                    )
                data, first = rest + data, False
                whole = len(data) - len(data) % coding.size
                rest = data[whole:]
                yield coding.decode(memoryview(data)[:whole]).reshape(-1, 1)
        whole_samples(path, len(rest), coding.size)

    return Recording(format, coding.datatype, [path], pieces, None)
