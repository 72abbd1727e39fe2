# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, compressed WAV and the other formats of libsndfile, read through it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...design._base import Array
from ..problems import Unreadable, notify
from .recording import PIECE, Recording

#: How those begin that a wrong suffix may hide.
MAGIC = (b"fLaC", b"OggS", b"FORM", b".snd", b"caff", b"riff", b"RIFX")


def read(path: Path, named: str = "a sound file") -> Recording:
    import soundfile

    path.stat()  # libsndfile would not say that it is missing.
    try:
        info = soundfile.info(str(path))
    except RuntimeError as error:
        raise ValueError(f"{path} cannot be read as {named}: {error}") from None
    paired = info.channels == 2

    def pieces() -> Iterator[Array]:
        done = 0
        try:
            with soundfile.SoundFile(str(path)) as file:
                while len(block := file.read(PIECE // info.channels, "float32", always_2d=True)):
                    done += len(block)
                    yield block.view(np.complex64) if paired else block
        except RuntimeError as error:
            raise Unreadable(path, None, f"it is damaged after sample {done}: {error}") from None
        if done != info.frames:
            notify(f"{path}: its header says {info.frames} samples, but it holds {done}")

    datatype = "rc"[paired] + ("i16_le" if info.subtype == "PCM_16" else "f32_le")
    channels = 1 if paired else info.channels
    return Recording(
        "wav", datatype, [path], pieces, info.frames, info.samplerate, channels, tracks=True
    )
