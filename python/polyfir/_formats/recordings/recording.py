# SPDX-License-Identifier: GPL-3.0-or-later
"""An open recording, whatever its format."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ...design._base import Array
from ..problems import Unreadable, notify
from ..times import format_time, parse_time
from .coding import Coding

#: Samples that are read at once.
PIECE = 1 << 17
PIECES_AHEAD = 3
MOST_CHANNELS = 1024

#: Where some of a file's samples are: an offset and a size, in bytes.
Span = tuple[int, int]


class Facts(NamedTuple):
    samp_rate: float | None = None
    frequency: float | None = None  #: At 0 Hz.
    time: Fraction | None = None  #: Of the first sample, in seconds since 1970.


def facts_of(capture: dict[str, Any], samp_rate: float | None = None) -> Facts:
    """Those of one of SigMF's captures."""
    time = None
    with suppress(ValueError, KeyError):
        time = parse_time(str(capture["core:datetime"]))
    return Facts(samp_rate, capture.get("core:frequency"), time)


def _no_metadata() -> dict[str, Any]:
    return {"global": {}, "captures": [{"core:sample_start": 0}], "annotations": []}


@dataclass
class Recording:
    format: str
    datatype: str
    files: list[Path]
    #: Each has a row for a sample, and a column for a channel.
    pieces: Callable[[], Iterator[Array]]
    #: In samples, unless it is a stream.
    length: int | None
    samp_rate: float | None = None
    channels: int = 1
    #: As SigMF has it, in order, and with a capture at least.
    metadata: dict[str, Any] = field(default_factory=_no_metadata)
    #: Whether its channels are a sound file's, which does not say if any two are I and Q.
    tracks: bool = False
    #: Of raw samples, so that a reader can ask for them as they are stored.
    coding: Coding | None = None

    @property
    def complex(self) -> bool:
        return self.datatype.startswith("c")

    @property
    def facts(self) -> Facts:
        return facts_of(self.metadata["captures"][0], self.samp_rate)

    def adopt(self, source: str, facts: Facts, kind: str = "") -> None:
        """Take those that are not known yet, and say so; tell of those that disagree."""
        flags = {"a rate": "--samp-rate", "a centre": "--input-freq"}
        for (what, flag), new, old in zip(flags.items(), facts, self.facts, strict=False):
            if new and old and new != old:
                notify(
                    f"{self.files[0]}: {source} gives {what} of {new:.12g} and its header "
                    f"{old:.12g}; the header's is used unless you give {flag}"
                )
        first, told = self.metadata["captures"][0], [kind] if kind else []
        if facts.samp_rate and not self.samp_rate:
            self.samp_rate = facts.samp_rate
            told.append(f"{facts.samp_rate:.10g} S/s")
        if facts.frequency and "core:frequency" not in first:
            first["core:frequency"] = facts.frequency
            told.append(f"a centre of {facts.frequency:.12g} Hz")
        if facts.time is not None and "core:datetime" not in first:
            first["core:datetime"] = format_time(facts.time)
            told.append(f"a start at {first['core:datetime']}")
        if told:
            notify(f"{self.files[0]}: {source} gives {', '.join(told)}")


def pieces_of(
    path: Path, coding: Coding, channels: int, spans: Callable[[], Iterable[Span]]
) -> Callable[[], Iterator[Array]]:
    """The spans hold whole samples."""
    most = max(PIECE // channels, 1) * channels * coding.size

    def read() -> Iterator[Array]:
        with path.open("rb") as file:
            for offset, size in spans():
                file.seek(offset)
                for start in range(0, size, most):
                    if len(data := file.read(min(most, size - start))) < min(most, size - start):
                        raise Unreadable(path, None, "it became shorter while it was being read")
                    yield coding.decode(data).reshape(-1, channels)

    def pieces() -> Iterator[Array]:
        """Each is read and decoded on another core, while the one before is being used."""
        source = read()
        with ThreadPoolExecutor(1) as reader:
            ahead = deque(reader.submit(next, source, None) for _ in range(PIECES_AHEAD))
            while (piece := ahead.popleft().result()) is not None:
                ahead.append(reader.submit(next, source, None))
                yield piece

    return pieces


def arriving(path: Path, blocks: Iterable[bytes], coding: Coding, channels: int) -> Iterator[Array]:
    """Each piece is whatever has come."""
    rest, size = b"", channels * coding.size
    for block in blocks:
        data = rest + block
        whole = len(data) - len(data) % size
        rest = data[whole:]
        yield coding.decode(memoryview(data)[:whole]).reshape(-1, channels)
    whole_samples(path, len(rest), size)


def whole_samples(path: Path, size: int, sample_bytes: int) -> int:
    """`size`, less any part of a sample that a recorder left at the end."""
    if part := size % sample_bytes:
        notify(f"{path} ends in part of a sample; its last {part} bytes are left out")
    return size - part
