# SPDX-License-Identifier: GPL-3.0-or-later
"""Converters, resamplers and channel banks, against the fastest stock chain and other libraries."""

import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import astuple
from fractions import Fraction
from functools import partial
from typing import Any

import _race
import numpy as np
from gnuradio.polyfir import design, kernel
from matplotlib.ticker import EngFormatter
from scipy import signal

from .stock_chains import (
    Chain,
    Conversion,
    against,
    fastest,
    ipp_chains,
    name_of,
    other_libraries,
    stock_chains,
)
from .timing import CALL, converter, held_kib, ratio, table

CHANNELS = [
    Conversion(2.4e6, 48e3, 8e3, 12.5e3, 0.1, 70),
    Conversion(2.4e6, 240e3, 90e3, 120e3, 0.1, 60),
    Conversion(61.44e6, 48e3, 20e3, 24e3, 0.1, 80),
]
RATES = [(48e3, 44.1e3), (250e3, 48e3), (1e6, 1.000037e6), (2.4e6, 44.1e3), (48e3, 2e6)]
RESAMPLINGS = [Conversion(*rates, 0.4 * min(rates), 0.5 * min(rates), 0.1, 80) for rates in RATES]
BANK = Conversion(10e6, 25e3, 5e3, 7.5e3, 0.1, 70)
#: A call that the scheduler often makes, and which ends within a tile.
SCHEDULERS_CALL = 12800

hertz = EngFormatter(sep="", places=None)


def _rates(job: Conversion) -> str:
    return " to ".join(
        f"{rate / 1e6:.7g}M" if rate >= 1e6 else hertz(rate) for rate in astuple(job)[:2]
    )


def _name(job: Conversion) -> str:
    return f"{_rates(job)}; {hertz(job.pass_edge)}, {hertz(job.stop_edge)}, {job.atten_db} dB"


def _leads(
    job: Conversion, make: Callable[[], Any], groups: list[list[Chain]], call: int = CALL
) -> tuple[float, list[str], list[str]]:
    """Our MS/s; and for each group of peers, our lead over its fastest, and that one's name."""
    [mine], rates = against(job, [make()], [chain for group in groups for chain in group], call)
    timed = iter(rates)
    best = [max(((next(timed), name_of(each)) for each in group), default=None) for group in groups]
    return (
        mine,
        [ratio(mine / each[0]) if each else "" for each in best],
        [each[1] if each else "" for each in best],
    )


def _converters() -> Iterator[tuple[object, ...]]:
    rising = [Conversion(job.out_rate, job.in_rate, *astuple(job)[2:]) for job in CHANNELS]
    for job in CHANNELS + rising:
        start = time.perf_counter()
        d = design.resampler(*astuple(job))
        seconds = time.perf_counter() - start
        make = partial(converter, d, "down" if job in CHANNELS else "up", [0.123 * job.high])
        groups = [fastest(list(each(job, tuning=True))) for each in (stock_chains, ipp_chains)]
        mine, leads, names = _leads(job, make, groups)
        [in_short_calls] = _leads(job, make, groups[:1], SCHEDULERS_CALL)[1]
        yield (
            _name(job),
            f"{mine:.0f}",
            *leads,
            in_short_calls,
            "; ".join(filter(None, names)),
            held_kib(make),
            f"{seconds:.2f}",
        )


def _resamplers() -> Iterator[tuple[object, ...]]:
    for job in RESAMPLINGS:
        make = partial(converter, design.resampler(*astuple(job)), "resampler")
        groups = [fastest(list(each(job, tuning=False))) for each in (stock_chains, ipp_chains)]
        soxr, *liquid = other_libraries(job)
        mine, leads, names = _leads(job, make, [*groups, [soxr], liquid])
        yield _rates(job), f"{mine:.0f}", *leads, "; ".join(filter(None, names[:2])), held_kib(make)


def _banks() -> Iterator[tuple[object, ...]]:
    chains = fastest(list(stock_chains(BANK, tuning=True)))
    grid = round(BANK.in_rate / BANK.out_rate)
    taps = list(np.ones(BANK.taps(BANK.in_rate, BANK.stop_edge)))
    for count in (1, 16, 64, 256, 1024):
        centres = list(np.random.default_rng(0).uniform(-0.49, 0.49, count) * BANK.in_rate)
        start = time.perf_counter()
        d = design.channel_bank(*astuple(BANK), channels=count)
        seconds = time.perf_counter() - start
        make = partial(converter, d, "down", centres)
        single = converter(design.resampler(*astuple(BANK)), "down", centres[:1])
        (mine, own, channelizer), theirs = against(
            BANK, [make(), single, _race.channelizer(taps, grid)], chains
        )
        yield (
            count,
            f"{mine:.0f}",
            ratio(mine * count / max(theirs)),
            ratio(mine * count / own),
            ratio(mine / channelizer) if count <= grid else "",
            held_kib(make),
            f"{seconds:.2f}",
        )


def _by_scipy(job: Conversion, x: np.ndarray) -> Iterator[Callable[[], object]]:
    """resample_poly in one stage, or in two: a whole factor at the higher rate, and the rest."""

    def stage(source: float, to: float, stop_edge: float) -> Callable[[np.ndarray], np.ndarray]:
        up, down = Fraction(to / source).limit_denominator(10**6).as_integer_ratio()
        window = np.hamming(job.taps(source * up, stop_edge) | 1).astype(np.float32)
        return partial(signal.resample_poly, up=up, down=down, window=window)

    yield partial(stage(job.in_rate, job.out_rate, job.stop_edge), x)
    most = job.high / (job.pass_edge + job.stop_edge)
    for factor in sorted({int(most * share) for share in (0.2, 0.35, 0.5, 0.65, 0.8)} - {0, 1}):
        middle = job.high / factor
        edges = [middle - job.stop_edge, job.stop_edge][:: 1 if job.in_rate > job.out_rate else -1]
        first, second = stage(job.in_rate, middle, edges[0]), stage(middle, job.out_rate, edges[1])
        yield lambda first=first, second=second: second(first(x))


def _from_python() -> Iterator[tuple[object, ...]]:
    """One call on an array. SciPy gets equiripple filters' lengths, made beforehand."""
    for job in (each for each in RESAMPLINGS if each.in_rate % 1000 == 0 == each.out_rate % 100):
        count = int(2e6 * job.in_rate / job.high)
        x = np.random.default_rng(0).standard_normal(2 * count, np.float32).view(np.complex64)
        d = design.resampler(*astuple(job))
        calls = [lambda d=d, x=x: kernel.Resampler(d, x.dtype).process(x), *_by_scipy(job, x)]
        mine, *theirs = (2 / min(timeit.repeat(call, number=1, repeat=3)) for call in calls)
        stages = "one stage" if np.argmax(theirs) == 0 else "two stages"
        yield _rates(job), f"{mine:.0f}", f"{max(theirs):.1f}, {stages}", ratio(mine / max(theirs))


def main() -> None:
    table(
        "Converters",
        [
            "job",
            "MS/s",
            "over stock",
            "over IPP",
            f"over stock, calls of {SCHEDULERS_CALL:,}",
            "their chains",
            "KiB",
            "design (s)",
        ],
        _converters(),
    )
    table(
        "Resamplers",
        [
            "job",
            "MS/s",
            "over stock",
            "over IPP",
            "over libsoxr",
            "over liquid-dsp",
            "the chains",
            "KiB",
        ],
        _resamplers(),
    )
    header = [
        "channels",
        "MS/s",
        "over stock chains",
        "over our converters",
        "over pfb_channelizer",
        "KiB",
        "design (s)",
    ]
    table(f"Channel banks: {_name(BANK)}", header, _banks())
    table("From Python", ["job", "MS/s", "resample_poly", "ratio"], _from_python())
