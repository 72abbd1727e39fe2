# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawing a channel."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.ticker import EngFormatter

from .. import _native, design
from .._lowering import Lowering
from ..design._base import Array, number
from ._arguments import checked_paths, lowered_channel
from ._path import Path

TIMES, FREQS, PERIODS_SHOWN = 400, 512, 5
DEEPEST_FADE_DB = 35


def _fading(path: Path, index: int, seconds: float, seed: int) -> Array:
    """As a block would make it: by the same kernel, at a low rate, on a constant."""
    d = design.variable_delay()
    between = math.ceil(20 * path.doppler * seconds / TIMES) or 1
    alone = [Path(0, 0)] * index
    alone.append(Path(0, doppler=path.doppler, k_factor=path.k_factor, spectrum=path.spectrum))
    arguments = lowered_channel(alone, between * TIMES / seconds, 0, 0, seed)
    running = _native.multipath_stream(Lowering(_native.design)(d), *arguments)
    ones, made = np.ones(between * TIMES, np.complex64), np.empty(between * TIMES, np.complex64)
    running.process(ones, made, len(ones))
    made[: int(d.latency)] = made[int(d.latency)]
    return made[::between]


def drawn(given: Iterable[Path], samp_rate: float, seconds: float | None, seed: int) -> Any:
    paths, rate = checked_paths(given), number("samp_rate", samp_rate, 0, math.inf, "()")
    fastest = max(each.doppler + abs(each.shift) + abs(each.rate) * rate / 2 for each in paths)
    usual = PERIODS_SHOWN / fastest if fastest else 1
    seconds = number("seconds", usual if seconds is None else seconds, 0, 1e6 * usual, "(]")
    times, freqs = np.arange(TIMES) * seconds / TIMES, np.linspace(-0.5, 0.5, FREQS)[:, None]
    response = sum(
        each.gain
        * _fading(each, index, seconds, seed)
        * np.exp(
            2j * np.pi * (each.shift * times - freqs * (each.delay + each.rate * rate * times))
        )
        for index, each in enumerate(paths)
    )

    figure, (above, below) = pyplot.subplots(
        2, figsize=(9, 7), height_ratios=(1, 2), layout="constrained"
    )
    powers = 20 * np.log10([max(abs(each.gain), 1e-5) for each in paths])
    delays = [each.delay / rate for each in paths]
    above.stem(delays, powers, bottom=powers.min() - 10, basefmt=" ")
    above.set(xlabel="delay", ylabel="mean power (dB)", ylim=(powers.min() - 10, None))
    above.grid(alpha=0.3)
    gain = 20 * np.log10(np.abs(response) + 1e-10)
    picture = below.imshow(
        gain,
        origin="lower",
        aspect="auto",
        extent=(0, seconds, -rate / 2, rate / 2),
        vmin=gain.max() - DEEPEST_FADE_DB,
    )
    below.set(xlabel="time", ylabel="frequency")
    for axis, unit in ((above.xaxis, "s"), (below.xaxis, "s"), (below.yaxis, "Hz")):
        axis.set_major_formatter(EngFormatter(unit))
    figure.colorbar(picture, ax=below, label="gain (dB)")
    return figure
