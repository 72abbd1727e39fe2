# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a file within a limit, and writing one so that it appears whole or not at all."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MOST_BYTES = 64 << 20


def read_text(path: str | os.PathLike[str]) -> str:
    """In UTF-8, -16 or -32, with or without a byte-order mark, or else in Windows' Latin."""
    content = bytearray()
    with open(path, "rb") as file:
        while piece := file.read(1 << 20):
            content += piece
            if len(content) > MOST_BYTES:
                raise ValueError(f"cannot use {os.fspath(path)}: it is larger than 64 MiB")
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


@contextmanager
def replacing(path: str | os.PathLike[str], durable: bool = True) -> Iterator[Path]:
    """Yield a new file beside `path`, which takes its place if the block ends normally."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise ValueError(f"{path} is not a regular file, and will not be replaced")
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    try:
        yield temporary
        if durable:
            with temporary.open("r+b") as written:  # Windows syncs only what may be written.
                os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
