# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing samples. Files appear only if the writing ends normally."""

import json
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
from .names import STANDARD_STREAM, format_of, suffix_of
from .recording import Facts
from .tools import RAW, TYPELESS, WRITTEN
from .wav_header import SIZES, Layout, auxi_for, header_for

Write = Callable[[Array], object]
#: Called once the samples are written, for SigMF's metadata.
Describe = Callable[[], dict[str, Any]]

#: A WAV file's sizes have 32 bits, and its header needs some.
MOST_WAV_BYTES = SIZES - 256


def output_format(path: Path, asked: str | None, of_input: str) -> str:
    """That which its name means. A name that means none that is written is refused."""
    named, suffix = format_of(path), suffix_of(path)
    if asked:
        if named and named != asked:
            notify(f"{path}: its name says {named}, and it is written as {asked}, as was asked")
        return asked
    if named in WRITTEN:
        return named
    if not suffix:
        return of_input
    if suffix in TYPELESS and of_input in RAW:
        notify(f"{path}: its name gives no type, so it has the input's, {of_input}")
        return of_input
    raise ValueError(
        f"the suffix of {path.name} names no format that is written; use one of "
        f"{', '.join(WRITTEN)}, as the suffix or with --output-format"
    )


def files_of(path: Path, format: str) -> list[Path]:
    if format != "sigmf" or path.suffix.lower() == ".sigmf":
        return [path]
    stem = path.with_suffix("") if format_of(path) == "sigmf" else path
    return [stem.with_name(f"{stem.name}.sigmf-{part}") for part in ("data", "meta")]


@contextmanager
def _standard_output(coding: Coding, header: bytes) -> Iterator[Write]:
    def write(samples: Array) -> None:
        sys.stdout.buffer.write(coding.encode(samples).tobytes())
        sys.stdout.buffer.flush()

    if sys.stdout.isatty():
        raise ValueError("samples will not be written to a terminal; add a pipe, or name a file")
    try:
        sys.stdout.buffer.write(header)
        yield write
    except BrokenPipeError:  # Else Python would try to flush again as it ends, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


@contextmanager
def _raw(path: Path, coding: Coding) -> Iterator[Write]:
    with replacing(path) as temporary, temporary.open("wb") as file:
        yield lambda samples: file.write(coding.encode(samples).data)


def _wav_layout(path: Path, coding: Coding, channels: int, samp_rate: float | None) -> Layout:
    if not samp_rate or not 1 <= samp_rate < 2**31:
        raise ValueError("a WAV file needs a sample rate; give --samp-rate")
    if channels > 1 and coding.complex:
        raise ValueError(f"a WAV file cannot hold these {channels} channels; give --channel")
    if samp_rate != round(samp_rate):
        notify(
            f"a WAV file's rate is a whole number, so {path} says {round(samp_rate)} for "
            f"{samp_rate:.10g}"
        )
    return Layout(coding, channels, round(samp_rate))


@contextmanager
def _wav(path: Path, layout: Layout, auxi: bytes) -> Iterator[Write]:
    with replacing(path) as temporary, temporary.open("wb") as file:
        start = file.write(header_for(layout, auxi, 0))

        def write(samples: Array) -> None:
            if file.tell() - start + len(samples) * layout.coding.size > MOST_WAV_BYTES:
                raise ValueError("a WAV file cannot pass 4 GiB; write SigMF or raw samples")
            file.write(layout.coding.encode(samples).data)

        yield write
        length = (file.tell() - start) // layout.size
        file.seek(0)
        file.write(header_for(layout, auxi, length))


@contextmanager
def _sigmf_pair(data: Path, meta: Path, coding: Coding, describe: Describe) -> Iterator[Write]:
    with replacing(meta) as temporary, _raw(data, coding) as write:
        yield write
        temporary.write_text(json.dumps(describe(), indent=4) + "\n")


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
    path: Path,
    format: str,
    coding: Coding,
    channels: int,
    facts: Callable[[], Facts],
    describe: Describe,
) -> AbstractContextManager[Write]:
    """Yields a function that takes samples, with their channels interleaved."""
    if format in RAW:
        return _standard_output(coding, b"") if path == STANDARD_STREAM else _raw(path, coding)
    if format == "wav":
        first = facts()
        layout, auxi = _wav_layout(path, coding, channels, first.samp_rate), auxi_for(first)
        if path == STANDARD_STREAM:
            return _standard_output(coding, header_for(layout, auxi, None))
        return _wav(path, layout, auxi)
    if path == STANDARD_STREAM:
        raise ValueError(f"a stream needs --output-format, one of {', '.join(RAW)}, wav")
    data, *meta = files_of(path, format)
    return (
        _sigmf_pair(data, meta[0], coding, describe)
        if meta
        else _sigmf_archive(path, coding, describe)
    )
