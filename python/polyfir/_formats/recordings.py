# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, read and written a piece at a time: raw samples, WAV and SigMF."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..design._base import Array
from ..design._store.disk import replacing

PIECE = 1 << 16

#: SigMF's name for the samples of each raw format.
RAW = {
    "cf32": "cf32_le",
    "f32": "rf32_le",
    "cs16": "ci16_le",
    "s16": "ri16_le",
    "cs8": "ci8",
    "cu8": "cu8",
}
FORMATS = (*RAW, "wav", "sigmf")
_SUFFIXES = {
    "cfile": "cf32",
    "fc32": "cf32",
    "sc16": "cs16",
    "ci16": "cs16",
    "sigmf-meta": "sigmf",
    "sigmf-data": "sigmf",
}


def format_of(path: Path) -> str | None:
    suffix = path.suffix[1:].lower()
    return suffix if suffix in FORMATS else _SUFFIXES.get(suffix)


class Coding:
    """A SigMF datatype. Integers span -1 to 1; unsigned ones are centred as an RTL-SDR's."""

    def __init__(self, datatype: str):
        name, _, order = datatype.partition("_")
        self.complex = name[0] == "c"
        self.part = np.dtype(f"{'>' if order == 'be' else '<'}{name[1]}{int(name[2:]) // 8}")
        self.size = self.part.itemsize * (1 + self.complex)
        self._scale = 1.0 if name[1] == "f" else 2.0 ** (int(name[2:]) - 1)
        self._zero = self._scale - 0.5 if name[1] == "u" else 0.0
        self.clipped = 0

    def decode(self, data: bytes) -> Array:
        values = ((np.frombuffer(data, self.part) - self._zero) / self._scale).astype(np.float32)
        return values.view(np.complex64) if self.complex else values

    def encode(self, samples: Array) -> Array:
        values = samples.view(np.float32)
        if self.part.kind == "f":
            return values.astype(self.part)
        whole = np.rint(np.nan_to_num(values.astype(float)) * self._scale + self._zero)
        held = np.clip(whole, np.iinfo(self.part).min, np.iinfo(self.part).max)
        self.clipped += int(np.count_nonzero(held != whole))
        return held.astype(self.part)


@dataclass
class Recording:
    format: str
    datatype: str
    samp_rate: float | None
    files: list[Path]
    pieces: Callable[[], Iterator[Array]]
    metadata: dict[str, Any] | None = None  #: SigMF's.

    @property
    def complex(self) -> bool:
        return self.datatype.startswith("c")


def _raw_pieces(
    path: Path, coding: Coding, offset: int = 0, size: int | None = None
) -> Callable[[], Iterator[Array]]:
    total = path.stat().st_size - offset if size is None else size
    if not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if total % coding.size:
        raise ValueError(
            f"{path} ends in part of a sample: {total} bytes, at {coding.size} a sample; "
            "is its format right?"
        )

    def pieces() -> Iterator[Array]:
        with path.open("rb") as file:
            file.seek(offset)
            for start in range(0, total, PIECE * coding.size):
                yield coding.decode(file.read(min(PIECE * coding.size, total - start)))

    return pieces


def _open_wav(path: Path) -> Recording:
    import soundfile

    path.stat()
    try:
        info = soundfile.info(str(path))
    except RuntimeError as error:
        raise ValueError(f"{path} cannot be read as WAV: {error}") from None
    if info.channels > 2:
        raise ValueError(f"{path} has {info.channels} channels; one is real and two are I and Q")

    def pieces() -> Iterator[Array]:
        for block in soundfile.blocks(str(path), PIECE, dtype="float32"):
            yield block.view(np.complex64)[:, 0] if info.channels == 2 else block

    datatype = "rc"[info.channels - 1] + (
        "i16_le" if info.subtype in ("PCM_16", "PCM_U8") else "f32_le"
    )
    return Recording("wav", datatype, info.samplerate, [path], pieces)


def _open_sigmf(path: Path) -> Recording:
    from sigmf import sigmffile

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = sigmffile.fromfile(str(path), skip_checksum=True)
            file.validate()
    except Exception as error:
        raise ValueError(
            f"{path} cannot be read as SigMF: {str(error).partition(chr(10))[0]}"
        ) from None
    whole, captures = file.get_global_info(), file.get_captures()
    if not file.data_file:
        raise ValueError(f"{path} has no data file beside it; unpack a compressed archive first")
    if (
        whole.get("core:num_channels", 1) != 1
        or whole.get("core:trailing_bytes")
        or any(c.get("core:header_bytes") for c in captures)
    ):
        raise ValueError(f"{path} must have one channel, and nothing but samples in its data file")
    data, datatype = Path(file.data_file), whole["core:datatype"]
    pieces = _raw_pieces(data, Coding(datatype), file.data_offset, file.data_size_bytes)
    metadata = {"global": whole, "captures": captures, "annotations": file.get_annotations()}
    files = [path, data, path.with_suffix(".sigmf-meta")]
    return Recording("sigmf", datatype, whole.get("core:sample_rate"), files, pieces, metadata)


def open_recording(path: Path, format: str | None) -> Recording:
    format = format or format_of(path)
    if format is None:
        raise ValueError(
            f"the name {path.name} does not tell its format; give --format, "
            f"one of {', '.join(FORMATS)}"
        )
    if format in RAW:
        return Recording(format, RAW[format], None, [path], _raw_pieces(path, Coding(RAW[format])))
    return _open_wav(path) if format == "wav" else _open_sigmf(path)


def files_of(path: Path, format: str) -> list[Path]:
    if format != "sigmf":
        return [path]
    stem = path.with_suffix("") if format_of(path) == "sigmf" else path
    return [stem.with_name(f"{stem.name}.sigmf-{part}") for part in ("data", "meta")]


@contextmanager
def writing(
    path: Path, format: str, coding: Coding, samp_rate: float | None, metadata: dict[str, Any]
) -> Iterator[Callable[[Array], object]]:
    """Yield a function that takes samples. The files appear only if the block ends normally."""
    with ExitStack() as stack:
        *meta, data = (
            stack.enter_context(replacing(each)) for each in files_of(path, format)[::-1]
        )
        if meta:
            from sigmf import SigMFFile

            meta[0].write_text(SigMFFile(metadata).dumps() + "\n")
        if format == "wav":
            import soundfile

            if not samp_rate or not 1 <= samp_rate < 2**31:
                raise ValueError("a WAV file needs a sample rate; give --samp-rate")
            subtype = "FLOAT" if coding.part.kind == "f" else "PCM_16"
            wav = stack.enter_context(
                soundfile.SoundFile(
                    str(data), "w", round(samp_rate), 1 + coding.complex, subtype, format="WAV"
                )
            )

            def write(samples: Array) -> None:
                if (wav.frames + len(samples)) * coding.size > 2**32 - 256:
                    raise ValueError("a WAV file cannot pass 4 GiB; write SigMF or raw samples")
                wav.write(coding.encode(samples).reshape(-1, wav.channels))

            yield write
        else:
            file = stack.enter_context(data.open("wb"))
            yield lambda samples: file.write(coding.encode(samples).data)
