# SPDX-License-Identifier: GPL-3.0-or-later
"""Converters, resamplers and channel banks, against the fastest stock chain and other libraries."""

import time
import timeit
from collections.abc import Iterator
from dataclasses import astuple
from functools import partial

import _race
import numpy as np
from gnuradio.polyfir import design, kernel
from matplotlib.ticker import EngFormatter
from scipy import signal

from .stock_chains import Conversion, against, fastest, name_of, other_libraries, stock_chains
from .timing import converter, held_kib, ratio, table

CHANNELS = [
    Conversion(2.4e6, 48e3, 8e3, 12.5e3, 0.1, 70),
    Conversion(2.4e6, 240e3, 90e3, 120e3, 0.1, 60),
    Conversion(61.44e6, 48e3, 20e3, 24e3, 0.1, 80),
]
RATES = [(48e3, 44.1e3), (250e3, 48e3), (1e6, 1.000037e6), (2.4e6, 44.1e3), (48e3, 2e6)]
RESAMPLINGS = [Conversion(*rates, 0.4 * min(rates), 0.5 * min(rates), 0.1, 80) for rates in RATES]
BANK = Conversion(10e6, 25e3, 5e3, 7.5e3, 0.1, 70)

hertz = EngFormatter(sep="", places=None)


def _rates(job: Conversion) -> str:
    return " to ".join(
        f"{rate / 1e6:.7g}M" if rate >= 1e6 else hertz(rate) for rate in astuple(job)[:2]
    )


def _name(job: Conversion) -> str:
    return f"{_rates(job)}; {hertz(job.pass_edge)}, {hertz(job.stop_edge)}, {job.atten_db} dB"


def _converters() -> Iterator[tuple[object, ...]]:
    rising = [Conversion(job.out_rate, job.in_rate, *astuple(job)[2:]) for job in CHANNELS]
    for job in CHANNELS + rising:
        start = time.perf_counter()
        d = design.resampler(*astuple(job))
        seconds = time.perf_counter() - start
        make = partial(converter, d, "down" if job in CHANNELS else "up", [0.123 * job.high])
        chains = fastest(list(stock_chains(job, tuning=True)))
        [mine], theirs = against(job, [make()], chains)
        best = name_of(chains[int(np.argmax(theirs))])
        yield (
            _name(job),
            f"{mine:.0f}",
            f"{max(theirs):.0f}",
            best,
            ratio(mine / max(theirs)),
            held_kib(make),
            f"{seconds:.2f}",
        )


def _resamplers() -> Iterator[tuple[object, ...]]:
    for job in RESAMPLINGS:
        make = partial(converter, design.resampler(*astuple(job)), "resampler")
        stock = fastest(list(stock_chains(job, tuning=False)))
        [mine], theirs = against(job, [make()], [*stock, *other_libraries(job)])
        *stock_rates, soxr, liquid, other_liquid = theirs
        yield (
            _rates(job),
            f"{mine:.0f}",
            f"{max(stock_rates):.0f}: {name_of(stock[int(np.argmax(stock_rates))])}",
            f"{soxr:.0f}",
            f"{max(liquid, other_liquid):.0f}",
            ratio(mine / max(theirs)),
            held_kib(make),
        )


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


def _from_python() -> Iterator[tuple[object, ...]]:
    """One call on an array. SciPy gets an equiripple filter's length, made beforehand."""
    for job in (each for each in RESAMPLINGS if each.in_rate % 1000 == 0 == each.out_rate % 100):
        count = int(2e6 * job.in_rate / job.high)
        x = np.random.default_rng(0).standard_normal(2 * count, np.float32).view(np.complex64)
        common = np.gcd(int(job.in_rate), int(job.out_rate))
        up, down = int(job.out_rate) // common, int(job.in_rate) // common
        window = np.hamming(job.taps(job.in_rate * up, job.stop_edge) | 1).astype(np.float32)
        d = design.resampler(*astuple(job))
        calls = [
            lambda d=d, x=x: kernel.Resampler(d, x.dtype).process(x),
            partial(signal.resample_poly, x, up, down, window=window),
        ]
        mine, theirs = (2 / min(timeit.repeat(call, number=1, repeat=5)) for call in calls)
        yield _rates(job), f"{mine:.0f}", f"{theirs:.1f}", ratio(mine / theirs)


def main() -> None:
    table(
        "Converters",
        ["job", "MS/s", "stock MS/s", "stock chain", "ratio", "KiB", "design (s)"],
        _converters(),
    )
    table(
        "Resamplers",
        ["job", "MS/s", "stock", "libsoxr", "liquid-dsp", "ratio", "KiB"],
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
