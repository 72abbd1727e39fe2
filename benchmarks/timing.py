# SPDX-License-Identifier: GPL-3.0-or-later
"""Racing kernels against each other, and printing the results."""

import ctypes
import gc
import resource
import statistics
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

import _race
from gnuradio.polyfir import _native, kernel
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._store import file

CALL = 16384


def text_of(d: Design) -> str:
    return file.dumps(blueprint_of(d))


def ours(
    d: Design,
    job: str = "filter",
    lanes: int = 2,
    decimation: int = 1,
    interpolation: int = 1,
    repeatable: bool = True,
) -> Any:
    if job in ("steady", "gliding"):
        return _race.delay(text_of(d), lanes, job == "gliding")
    kind = int(getattr(_native.filter_job, job))
    return _race.filter(text_of(d), kind, lanes, decimation, interpolation, repeatable)


def converter(d: Design, job: str, center_freqs: Sequence[float] = (0,)) -> Any:
    return _race.converter(text_of(d), int(getattr(_native.converter_job, job)), center_freqs)


def held_kib(make: Callable[[], Any], copies: int = 4) -> int:
    """What a kernel holds once it has run, apart from the buffers around it."""
    _race.lane(make(), CALL, 1).rate(0.01)
    before = resident_kib()
    runners = [make() for _ in range(copies)]
    for each in runners:
        _race.lane(each, CALL, 1).rate(0.05)
    return (resident_kib() - before) // copies


def race(
    runners: Sequence[Any],
    call: int | Sequence[int] = CALL,
    rounds: int = 15,
    levels: Sequence[float] = (),
) -> list[float]:
    """Each one's median input rate in MS/s. They take turns, so that all meet the same weather."""
    calls = repeat(call) if isinstance(call, int) else call
    lanes = [_race.lane(*each) for each in zip(runners, calls, levels or repeat(1), strict=False)]
    turns = [[lane.rate(0.008) for lane in lanes] for _ in range(rounds + 1)]
    return [statistics.median(rates) / 1e6 for rates in zip(*turns[1:], strict=True)]


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as each is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def ratio(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1}f}x"


def resident_kib() -> int:
    """Of this process, after handing freed memory back."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() // 1024


def peak_rate() -> float:
    """Float32 multiply-adds a second, with the vectors that the kernels use."""
    width = {"AVX3": 16, "AVX2": 8}.get(kernel.simd_target(), 4)
    return statistics.median(_race.multiply_add_peak(width) for _ in range(15))
