# SPDX-License-Identifier: GPL-3.0-or-later
"""Fast convolution, for sharp edges on wide bands, where no sparse structure streams faster.

The taps are J. F. Kaiser's windowed ideal response, brought near to the equiripple one if it is
not too long, between two runs of zeros. The leading zeros give the kernel the time to gather a
block for T. G. Stockham's overlap-save, so no output waits for one. The price is latency.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from .._base import MAX_ORDER, Array, DesignError, Unsuited, integer
from .._blueprint import Blueprint
from .._description.costs import (
    BLOCK_STEP,
    LEAST_NEW_PERCENT,
    LONGEST_BLOCK,
    LONGEST_PLAIN_BEHIND_ZEROS,
    SHORTEST_BLOCK,
)
from .._description.program import Builder, Difference, term
from .._solvers import kaiser, near_equiripple
from .._solvers.orders import smallest
from .._spec.arguments import Spec
from .._spec.options import Layout, Options
from .._spec.target import Target
from .._spectrum import Grid, half_length, mirrored
from . import cost
from .selective import Realization, Selective

#: More partitions would cut the latency and slow the stream.
PARTITIONS = 3
#: The most latency that is taken unasked, over that of the shortest plain filter; and in seconds,
#: since a stream so slow that it would be heard has no use for the speed.
USUAL_LATENCY, USUAL_SECONDS = 5, 0.02
#: A rate up to this is a scale, and says nothing of time.
NORMALISED_RATE = 2
#: A search stops this near to the least order.
SLACK = 0.03


@dataclass(frozen=True)
class Fft(Layout):
    """A plain filter of `order`, with `padding` zeros at each end.

    Args:
        order: Of the taps that are not zero.
        padding: In samples, 128 or more.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    padding: int
    structure = "fft"

    def __post_init__(self) -> None:
        order = integer("order", self.order, 2, MAX_ORDER - 2 * SHORTEST_BLOCK)
        self._set(
            order=order,
            padding=integer("padding", self.padding, SHORTEST_BLOCK, (MAX_ORDER - order) // 2),
        )

    @property
    def filter_order(self) -> int:
        return self.order + 2 * self.padding

    def _solve(self, target: Target) -> Realization:
        half = _windowed(target, self.order)
        if near_equiripple.suits(target) and _window_error(target, self.order)(self.order) > 1:
            half, _ = near_equiripple.improved(half, target, self.order)
        return self._realized(target, half)

    def _realized(self, target: Target, half: Array) -> Realization:
        taps = mirrored(half, self.order, target.sign)
        build, order = Builder(), self.filter_order
        # A transform's rounding is not antisymmetric, and would spoil the zero at DC that a
        # relative error needs. So H = (1 - 1/z) G, and the difference is taken afterwards.
        if differences := target.bands[0].sloped:
            half = np.cumsum(taps)[: half_length(self.order - 1, 1)]
            taps, order = mirrored(half, self.order - 1, 1), order - 1
        node = build.fir(term(0, taps, delay=self.padding), term(0, [0.0], delay=order))
        program = build.finish(build.add(Difference(node)) if differences else node)
        levels, partitions = self.padding.bit_length(), math.ceil(len(taps) / self.padding)
        return Realization(self, program, 4 * (levels + partitions), 6 * levels + 4 * partitions)


def _narrowest(target: Target) -> float:
    return min(above.low - below.high for below, above in target.transitions)


def _windowed(target: Target, order: int) -> Array:
    """The taps up to the centre, with the window whose main lobe just fills the transition."""
    width = _narrowest(target)
    n = order / 2 - np.arange(half_length(order, target.sign))
    last = target.bands[-1].gain
    ideal = last * (np.sinc(n) if target.sign > 0 else (1 - np.cos(np.pi * n)) / (np.pi * n))
    for below, above in pairwise(target.bands):
        cut = (below.high + above.low) / 2
        if below.sloped:
            ideal = ideal + cut * (np.sinc(cut * n) - np.cos(np.pi * cut * n)) / n
        else:
            ideal = ideal + (below.gain - above.gain) * cut * np.sinc(cut * n)
    return ideal * kaiser.window(n, order, width)


def windowed_taps(target: Target, order: int) -> Array:
    return mirrored(_windowed(target, order), order, target.sign)


def _stride(target: Target) -> int:
    """A Hilbert transformer is run in z^2."""
    return 2 if len(target.bands) == 1 else 1


def window_order(target: Target) -> float:
    tolerance = min(band.tolerance for pair in target.transitions for band in pair)
    return kaiser.order_for(_narrowest(target), tolerance)


def _guess(target: Target) -> float:
    order = window_order(target)
    if not SHORTEST_BLOCK < order < 0.36 * MAX_ORDER / _stride(target):
        raise Unsuited(
            f"it serves {SHORTEST_BLOCK} to 360,000 taps, and this needs about {order:.0f}"
        )
    return order


def _partition(taps: float) -> int:
    # In three of the shortest blocks, a filter would only tie with the stock FFT filter.
    least = SHORTEST_BLOCK if taps <= 2 * SHORTEST_BLOCK else 2 * SHORTEST_BLOCK
    return max(1 << math.ceil(math.log2(taps / PARTITIONS)), least)


def head_start(taps: int, spare: float) -> int:
    """The zeros that speed so many taps most, out of `spare` samples of latency.

    They are the block that lib/kernel/methods/partitioned.cc would choose for one FFT; or with
    too little to spare, the length of a partition.
    """
    if taps <= LONGEST_PLAIN_BEHIND_ZEROS or spare < SHORTEST_BLOCK:
        return 0
    overlap = BLOCK_STEP * math.ceil((taps - 1) / BLOCK_STEP)
    most = BLOCK_STEP * int(min(spare, LONGEST_BLOCK * taps) / BLOCK_STEP)
    windows = (each * SHORTEST_BLOCK << k for k in range(most.bit_length()) for each in (2, 3))
    options = [
        (window * math.log2(window) / block, block)
        for window in windows
        if 100 * (block := min(most, window - overlap)) >= LEAST_NEW_PERCENT * window
    ]
    return min(options)[1] if options else min(_partition(taps), 1 << int(math.log2(spare)))


def _window_error(target: Target, about: float) -> Callable[[int], float]:
    """For orders near `about`, with room for what its grid may miss."""
    grid = Grid.for_order(about, 32 if about < 20000 else 8, target.edges)
    limits = target.tightened(0.98 if about < 20000 else 0.9).limits(grid.freqs)
    return lambda order: limits.errors(
        grid.amplitude(_windowed(target, order), order, target.sign)
    ).max()


def shortest_window(target: Target) -> int:
    guess = _guess(target)
    error, least = _window_error(target, guess), SHORTEST_BLOCK + target.parity
    most = min(2 * guess, 0.4 * MAX_ORDER)
    return smallest(lambda order: (None, error(order)), guess, least, most, 0.01)[0]


def shortest(target: Target) -> tuple[int, Array]:
    """The order, and the taps up to the centre."""

    def attempt(order: int) -> tuple[Array, float]:
        return near_equiripple.improved(_windowed(target, order), target, order, give_up=1)

    least, most = LONGEST_PLAIN_BEHIND_ZEROS + 2 + target.parity, 1.2 * _guess(target)
    if near_equiripple.suits(target):
        with suppress(DesignError):
            return smallest(attempt, near_equiripple.order_for(target), least, most, SLACK)
    order = shortest_window(target)
    return order, _windowed(target, order)


def _search(
    target: Target, max_latency: float = math.inf, unheard: float = math.inf
) -> Realization:
    order, half = shortest(target)
    if max_latency == math.inf:
        usual = USUAL_LATENCY * min(target.plain_order, order) / 2
        max_latency = max(min(usual, unheard / _stride(target)), order / 2 + _partition(order + 1))
    room = min(max_latency - order / 2, (MAX_ORDER / _stride(target) - order) / 2)
    padding = max(head_start(order + 1, room), SHORTEST_BLOCK)
    return Fft(order, padding)._realized(target, half)


def _estimate(target: Target) -> float:
    return cost.spectral(_partition(_guess(target))) + target.bands[0].sloped * cost.fir(1)


class _FastConvolution(Selective):
    def search(self, spec: Spec, options: Options) -> Blueprint:
        unheard = USUAL_SECONDS * spec.samp_rate if spec.samp_rate > NORMALISED_RATE else math.inf
        find = partial(_search, unheard=unheard)
        return Selective.search(replace(self, fewest=find, fastest_within=find), spec, options)


STRUCTURE = _FastConvolution(
    "fft",
    (Fft,),
    fit=Fft._solve,
    estimate=_estimate,
    fastest=_search,
    fewest=_search,
    count=None,
    fastest_within=_search,
)
