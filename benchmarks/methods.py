# SPDX-License-Identifier: GPL-3.0-or-later
"""What each method gains: every job that uses it, with it and with POLYFIR_BAN naming it."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from gnuradio.polyfir import _native, design

from . import conversion, own_taps
from .jobs import JOBS, case_2
from .timing import converter, ours, race, ratio, table

RANDOM_TAPS = 40


def _random_taps() -> Iterator[own_taps.Taps]:
    random = np.random.default_rng(0)
    for _ in range(RANDOM_TAPS):
        count, factor = (int(np.exp(random.uniform(0.7, most))) for most in (9, 4.5))
        change = (factor, 1) if random.random() < 0.3 else (1, factor)
        yield own_taps.windowed(count + 2 * factor, *change)


def _jobs() -> Iterator[tuple[str, Callable[[], Any]]]:
    yield from ((job.name, job.ours) for job in JOBS)
    yield "Case 2, spline", partial(ours, case_2(structure="spline"))
    for each in (*own_taps.jobs(), *_random_taps()):
        d = design.from_taps(each.taps)
        make = partial(ours, d, "filter", 2, each.down, each.up, repeatable=False)
        yield f"{each.name} taps, {each.up}/{each.down}", make
    for job in conversion.CHANNELS:
        low, high, *spec = job.out_rate, job.in_rate, *astuple(job)[2:]
        for kind, rates in (("down", (high, low)), ("up", (low, high))):
            make = partial(converter, design.resampler(*rates, *spec), kind, [0.123 * high])
            yield f"converting {kind}, {rates[0]:.0f} to {rates[1]:.0f}", make
    for job in conversion.RESAMPLINGS:
        make = partial(converter, design.resampler(*astuple(job)), "resampler")
        yield f"resampling, {job.in_rate:.0f} to {job.out_rate:.0f}", make
    centres = list(np.linspace(-0.49, 0.49, 64) * conversion.BANK.in_rate)
    bank = design.channel_bank(*astuple(conversion.BANK), channels=len(centres))
    yield "a bank of 64", partial(converter, bank, "down", centres)


def _rows() -> Iterator[tuple[object, ...]]:
    gains: dict[str, list[tuple[float, str]]] = {name: [] for name in _native.bannable_methods()}
    for name, make in _jobs():
        for method in set(re.findall(r"% +(\w+)", make().plan)) & set(gains):
            with mock.patch.dict(os.environ, POLYFIR_BAN=method):
                without = make()
            best, next_best = race([make(), without], rounds=5)
            gains[method].append((best / next_best, name))
    for method, found in gains.items():
        (least, _), (most, job) = min(found, default=(1, "")), max(found, default=(1, "none"))
        yield f"`{method}`", len(found), ratio(least), ratio(most), job


def main() -> None:
    header = ["method", "jobs that use it", "least gain", "most", "on"]
    table("Each method, against the next best", header, _rows())
