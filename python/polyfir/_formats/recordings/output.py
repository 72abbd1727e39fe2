# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing samples. Files appear only if the writing ends normally."""

import os
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...design._base import Array
from ...design._store.disk import replacing
from ..problems import notify
from .coding import Coding
from .names import RAW, STANDARD_STREAM, format_of

Write = Callable[[Array], object]
#: Called once the samples are written, for SigMF's metadata.
Describe = Callable[[], dict[str, Any]]

#: A WAV file's sizes have 32 bits, and its header needs some.
MOST_WAV_BYTES = 2**32 - 256


def files_of(path: Path, format: str) -> list[Path]:
    if format != "sigmf" or path.suffix.lower() == ".sigmf":
        return [path]
    stem = path.with_suffix("") if format_of(path) == "sigmf" else path
    return [stem.with_name(f"{stem.name}.sigmf-{part}") for part in ("data", "meta")]


@contextmanager
def _standard_output(coding: Coding) -> Iterator[Write]:
    def write(samples: Array) -> None:
        sys.stdout.buffer.write(coding.encode(samples).tobytes())
        sys.stdout.buffer.flush()

    if sys.stdout.isatty():
        raise ValueError("samples will not be written to a terminal; add a pipe, or name a file")
    try:
        yield write
    except BrokenPipeError:  # Else Python would try to flush again as it ends, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


@contextmanager
def _raw(path: Path, coding: Coding) -> Iterator[Write]:
    with replacing(path) as temporary, temporary.open("wb") as file:
        yield lambda samples: file.write(coding.encode(samples).data)


@contextmanager
def _wav(path: Path, coding: Coding, samp_rate: float | None) -> Iterator[Write]:
    import soundfile

    if not samp_rate or not 1 <= samp_rate < 2**31:
        raise ValueError("a WAV file needs a sample rate; give --samp-rate")
    if samp_rate != round(samp_rate):
        notify(
            f"a WAV file's rate is a whole number, so {path} says {round(samp_rate)} for "
            f"{samp_rate:.10g}"
        )
    subtype = "FLOAT" if coding.part.kind == "f" else "PCM_16"
    with (
        replacing(path) as temporary,
        soundfile.SoundFile(
            str(temporary), "w", round(samp_rate), 1 + coding.complex, subtype, format="WAV"
        ) as wav,
    ):

        def write(samples: Array) -> None:
            if (wav.frames + len(samples)) * coding.size > MOST_WAV_BYTES:
                raise ValueError("a WAV file cannot pass 4 GiB; write SigMF or raw samples")
            wav.write(coding.encode(samples).reshape(-1, wav.channels))

        yield write


@contextmanager
def _sigmf_pair(data: Path, meta: Path, coding: Coding, describe: Describe) -> Iterator[Write]:
    from sigmf import SigMFFile, __specification__

    with replacing(meta) as temporary, _raw(data, coding) as write:
        yield write
        metadata = describe()
        metadata["global"]["core:version"] = __specification__
        temporary.write_text(SigMFFile(metadata).dumps() + "\n")


@contextmanager
def _sigmf_archive(path: Path, coding: Coding, describe: Describe) -> Iterator[Write]:
    with replacing(path) as temporary, TemporaryDirectory(".part", ".", temporary.parent) as folder:
        inner = Path(folder, path.stem)
        inner.mkdir()
        data, meta = (inner / f"{path.stem}.sigmf-{part}" for part in ("data", "meta"))
        with _sigmf_pair(data, meta, coding, describe) as write:
            yield write
        with tarfile.open(temporary, "w", format=tarfile.PAX_FORMAT) as archive:
            archive.add(inner, inner.name)


def writing(
    path: Path, format: str, coding: Coding, samp_rate: float | None, describe: Describe
) -> AbstractContextManager[Write]:
    """Yields a function that takes samples."""
    if path == STANDARD_STREAM:
        if format not in RAW:
            raise ValueError(f"a stream needs --output-format, one of {', '.join(RAW)}")
        return _standard_output(coding)
    if format != "sigmf":
        return _wav(path, coding, samp_rate) if format == "wav" else _raw(path, coding)
    data, *meta = files_of(path, format)
    return (
        _sigmf_pair(data, meta[0], coding, describe)
        if meta
        else _sigmf_archive(path, coding, describe)
    )
