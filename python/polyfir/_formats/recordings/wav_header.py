# SPDX-License-Identifier: GPL-3.0-or-later
"""The chunks that describe a WAV's samples, read and written.

libsndfile can neither read nor write `auxi`, in which SDR programs keep the centre and the time.
"""

import re
import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ...design._base import Array
from ..problems import Unreadable, notify
from ..times import seconds_at
from .coding import Coding, LowBytes
from .recording import MOST_CHANNELS, Facts, Recording

START = re.compile(rb"(?s)(RIFF|RF64|BW64)....WAVE")
RIFF_HEADER, CHUNK_HEADER = 12, 8
#: A size past this wraps round.
SIZES = 1 << 32
#: So much of a chunk is read to learn what it says.
MOST_DESCRIPTION = 1 << 16
#: Those that are used; and padding, titles and summaries, which change no sample's meaning.
KNOWN_CHUNKS = (
    *(b"fmt ", b"data", b"auxi", b"rcvr", b"ds64", b"kiwi"),
    *(b"fact", b"JUNK", b"PAD ", b"FLLR", b"PEAK", b"LIST", b"id3 ", b"ID3", b"TAG"),
)

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
#: By the kind, and the bytes that a value takes.
_TYPES = {
    (_PCM, 1): "u8",
    (_PCM, 2): "i16",
    (_PCM, 3): "i24",
    (_PCM, 4): "i32",
    (_FLOAT, 4): "f32",
    (_FLOAT, 8): "f64",
}
#: The kind, channels, samples a second, bytes a second, bytes a sample, and bits a value.
_FMT = struct.Struct("<HHIIHH")
#: SpectraVue's: Windows' SYSTEMTIME of the start, that of the end, the centre and the ADC's rate.
_AUXI = struct.Struct("<8H16xII")
_AUXI_BYTES = 164


class Layout(NamedTuple):
    coding: Coding
    channels: int  #: I and Q are one.
    samp_rate: int

    @property
    def size(self) -> int:
        return self.channels * self.coding.size

    def recording(
        self, path: Path, pieces: Callable[[], Iterator[Array]], length: int | None, auxi: bytes
    ) -> Recording:
        part = "i16_le" if self.coding.part.itemsize <= 2 else "f32_le"
        rate, datatype = self.samp_rate or None, self.coding.datatype[0] + part
        made = Recording("wav", datatype, [path], pieces, length, rate, self.channels, tracks=True)
        facts = _facts_in(path, auxi)
        made.adopt("its auxi chunk", Facts(None, *facts[1:]) if rate else facts)
        return made


def layout_of(path: Path, fmt: bytes, first_samples: Callable[[], bytes]) -> Layout | None:
    """None if the samples are compressed. The chunk says their size three times over."""
    if len(fmt) < _FMT.size:
        raise Unreadable(path, None, "it cannot be read as WAV: it lacks a fmt chunk")
    kind, channels, rate, byte_rate, size, bits = _FMT.unpack_from(fmt)
    if kind == _EXTENSIBLE:
        kind = int.from_bytes(fmt[24:26], "little")
    if not 0 < channels <= MOST_CHANNELS:
        raise Unreadable(path, None, f"its header says {channels} channels, which cannot be meant")
    if kind not in (_PCM, _FLOAT):
        return None
    width = -(-bits // 8)
    padded = (kind, bits, size) == (_PCM, 24, 4 * channels)
    width += padded
    if size != width * channels:
        disagreement = f"its header says {size} bytes a sample, but {channels} x {bits} bits"
        if byte_rate != rate * width * channels:
            raise Unreadable(path, None, f"{disagreement}; mend whichever is wrong")
        notify(f"{path}: {disagreement}; the bits are believed, since the byte rate agrees")
    elif byte_rate != rate * size % SIZES:
        notify(
            f"{path}: its header says {rate} S/s, and by its byte rate "
            f"{byte_rate / max(size, 1):.10g}; the first is used unless you give --samp-rate"
        )
    if not (part := _TYPES.get((kind, width))):
        raise Unreadable(path, None, f"its header says {bits} bits a value, which cannot be meant")
    coded: type[Coding] = Coding
    if padded:
        probe = first_samples()
        coded = LowBytes if any(probe[::4]) or LowBytes.fits(probe) else Coding
        where = "low" if coded is LowBytes else "high"
        notify(f"{path}: it has 24 bits in 4 bytes, and by its samples they are the {where} ones")
    paired = channels == 2
    coding = coded("rc"[paired] + part, 128 if part == "u8" else None)
    return Layout(coding, 1 if paired else channels, rate)


def tell_of_unknown(path: Path, chunks: Iterable[bytes]) -> None:
    if unknown := sorted({name for name in chunks if not name.startswith(KNOWN_CHUNKS)}):
        listed = ", ".join(repr(name.decode("latin-1")) for name in unknown[:10])
        notify(f"{path}: these chunks are not used: {listed}")


def _time_in_xml(path: Path, xml: bytes) -> Fraction | None:
    if found := re.search(rb'UTCSeconds="(\d{1,10})"', xml):
        return Fraction(int(found[1]))
    if found := re.search(rb'UTC="(\d\d)-(\d\d)-(\d{4}) (\d\d):(\d\d):(\d\d)"', xml):
        day, month, year, hour, minute, second = map(int, found.groups())
        with suppress(ValueError):
            return seconds_at(year, month, day, hour, minute, second)
    if b"UTC" in xml:
        notify(f"{path}: the time in its auxi chunk cannot be read; --start-time gives one")
    return None


def perseus_facts(rcvr: bytes) -> Facts:
    """Its chunk begins with the centre, the rate's place in a menu, and the time."""
    centre, _, time = struct.unpack_from("<III", rcvr.ljust(12, b"\0"))
    return Facts(None, centre, Fraction(time) or None)


def _facts_in(path: Path, auxi: bytes) -> Facts:
    """SpectraVue's chunk, which HDSDR and SDRuno write too; or SDR Console's, which is XML."""
    if found := re.search(rb'RadioCenterFreq="(\d{1,15})"', auxi.replace(b"\0", b"")):
        return Facts(None, float(found[1]), _time_in_xml(path, auxi.replace(b"\0", b"")))
    if len(auxi) < _AUXI.size or auxi.startswith((b"<", b"\xff\xfe")):
        if auxi:
            notify(f"{path}: its auxi chunk is of no known kind, and is not used")
        return Facts()
    year, month, _, day, hour, minute, second, millisecond, centre, rate = _AUXI.unpack_from(auxi)
    with suppress(ValueError):
        start = seconds_at(year, month, day, hour, minute, second) + Fraction(millisecond, 1000)
        return Facts(rate, centre, start)
    if year:
        notify(f"{path}: the date in its auxi chunk does not exist; --start-time gives one")
    return Facts(rate, centre)


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content


def auxi_for(facts: Facts) -> bytes:
    """The whole chunk, if there is anything to say. It holds whole hertz and milliseconds."""
    centre, start = round(facts.frequency or 0), (0,) * 8
    if not 0 <= centre < SIZES:
        notify(f"a WAV file cannot hold a centre of {centre} Hz; SigMF would")
        centre = 0
    if facts.time is not None:
        at = datetime(1970, 1, 1) + timedelta(milliseconds=round(facts.time * 1000))
        date = at.year, at.month, at.isoweekday() % 7, at.day
        start = (*date, at.hour, at.minute, at.second, at.microsecond // 1000)
    content = _AUXI.pack(*start, centre, round(facts.samp_rate or 0))
    return _chunk(b"auxi", content.ljust(_AUXI_BYTES, b"\0")) if centre or any(start) else b""


def header_for(layout: Layout, auxi: bytes, length: int | None) -> bytes:
    """All that comes before the samples. A stream has no length, and claims the most."""
    coding, is_float = layout.coding, layout.coding.part.kind == "f"
    fmt = _FMT.pack(
        _FLOAT if is_float else _PCM,
        layout.channels * (1 + coding.complex),
        layout.samp_rate,
        layout.samp_rate * layout.size % SIZES,
        layout.size,
        8 * coding.part.itemsize,
    )
    # Any kind but PCM has the size of its extension, and a count of samples.
    fact = _chunk(b"fact", struct.pack("<I", length or 0)) if is_float else b""
    body = b"WAVE" + _chunk(b"fmt ", fmt + bytes(2 * is_float)) + fact + auxi + b"data"
    size = SIZES - 1 if length is None else length * layout.size
    whole = min(len(body) + 4 + size, SIZES - 1)
    return b"RIFF" + struct.pack("<I", whole) + body + struct.pack("<I", size)
