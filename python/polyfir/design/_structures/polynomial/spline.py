# SPDX-License-Identifier: GPL-3.0-or-later
"""Spline filters: a short filter in z^stride behind running sums of that length.

k running sums make a piecewise polynomial of degree k - 1 with smooth joints. The sums need
no multipliers and, factored into short stages, no recursion.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy import special

from ..._base import MAX_ORDER, Array, DesignError, Unsuited, integer, integers, report
from ..._description.program import MOST_SUMS, Builder, RunningSums, term
from ..._solvers.chebyshev import fit_limits, screen_lp
from ..._solvers.minimax import Minimax
from ..._solvers.orders import smallest
from ..._spec.options import Layout
from ..._spec.target import Target
from ..._spectrum import half_length, mirrored, tap_amplitudes
from .. import cost
from ..narrowband import (
    Narrowband,
    count_through_prototype,
    estimate_through_prototype,
    through_prototype,
)
from ..selective import RESPONSES, Realization, Selective

#: Of the filter in z^stride, whose taps are the unknowns of a dense linear program.
MAX_SPLINE_ORDER = 256
#: What float32 adds to an output for each unit of the taps' absolute sum.
ROUNDING_PER_GAIN = 4e-7
#: That sum is allowed between these, however tight or lax the tolerance.
LEAST_GAIN_ALLOWED, MOST_GAIN_ALLOWED = 3, 30
#: Up to this length a running sum is fastest as plain taps, and beyond it by doubling.
LONGEST_PLAIN_SUM = 7
#: The first image of F's response peaks about this far into its transition band.
IMAGE_PEAK = 0.4
#: Minimax lowers that image by about this factor, by shaping F.
IMAGE_RELIEF = 1.4
#: Each running sum sharpens the edge a little, and saves F about this many taps.
TAPS_SAVED_PER_SUM = 0.2
#: F's stop edge must stay below its own Nyquist frequency.
WIDEST_INNER_EDGE = 0.98
#: Screening uses a coarse grid, so it aims this far inside the target.
SCREENING_MARGIN = 0.97


@dataclass(frozen=True)
class Spline(Layout):
    """A filter of `order` in z^`stride`, and `sums` running sums of `stride` samples.

    The sums run as one stage for each prime factor of the stride, the smallest first. Early
    stages remove far images, which is easy, so `sums` may also list a count for each stage.

    Args:
        order: Of the filter in z^stride, up to 256.
        stride: In samples.
        sums: From 1 to 24.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    stride: int
    sums: int | tuple[int, ...]
    structure = "spline"

    def __post_init__(self) -> None:
        self._set(
            order=integer("order", self.order, 0, MAX_SPLINE_ORDER),
            stride=integer("stride", self.stride, 2, MAX_ORDER),
        )
        stages = len(_factors(self.stride))
        counts = integers(
            "sums", self.sums if np.ndim(self.sums) else [self.sums] * stages, 1, MOST_SUMS
        )
        if len(counts) != stages:
            raise ValueError(
                f"sums must be one count, or {stages}: one for each prime factor of the stride"
            )
        self._set(sums=counts if len(set(counts)) > 1 else counts[0])
        integer("the order of the whole filter", self.filter_order, 1, MAX_ORDER)

    @property
    def _stages(self) -> list[tuple[int, int, int]]:
        """Each stage's factor, the spacing of its taps, and its count of sums."""
        factors = _factors(self.stride)
        counts = self.sums if isinstance(self.sums, tuple) else (self.sums,) * len(factors)
        return [
            (p, math.prod(factors[:i]), k)
            for i, (p, k) in enumerate(zip(factors, counts, strict=True))
        ]

    @property
    def filter_order(self) -> int:
        return self.order * self.stride + sum(
            k * (p - 1) * spacing for p, spacing, k in self._stages
        )

    @property
    def _adders(self) -> int:
        """With each sum built as a comb and an accumulator."""
        counts = [k for *_, k in self._stages]
        return self.order + 2 * max(counts)

    @property
    def _time(self) -> float:
        twos = [k for p, _, k in self._stages if p == 2]
        fused = len(twos) >= 3
        others = sum(cost.fir(k * (p - 1), s) for p, s, k in self._stages if p > 2 or not fused)
        return cost.fir(self.order, self.stride) + others + fused * cost.doubling_sums(twos)

    def _add_sums(self, build: Builder) -> int:
        node = 0
        for factor, spacing, count in self._stages:
            node = running_sums(build, node, factor, spacing, count)
        return node

    def _basis(self, sign: int) -> Array:
        build = Builder()
        return spline_basis(
            build.finish(self._add_sums(build)).impulse_response(), self.order, self.stride, sign
        )

    def _screen(self, target: Target) -> tuple[Array, float]:
        """The frequencies that matter and the error there, as quickly at any stride."""
        # Of the images that one stage removes, the first two are the highest.
        near = np.linspace(0, min(1.0, 5 / self.stride), 24 * (self.order + 5))
        across = np.linspace(-1, 1, 4 * self.order + 9) * min(target.bands[-1].low, 1 / self.stride)
        images = (2 / (factor * spacing) + across for factor, spacing, _ in self._stages)
        freqs = np.unique(np.clip(np.concatenate([near, target.edges, *images]), 0, 1))
        matrix = tap_amplitudes(freqs * self.stride, self.order, target.sign)
        for factor, spacing, count in self._stages:
            matrix *= _sum_gain(freqs * spacing, factor)[:, None] ** count
        limits = target.limits(freqs)
        half, error = fit_limits(matrix, limits, screen_lp)
        # Large taps that cancel would magnify float32 rounding.
        if 2 * np.abs(half).sum() > np.clip(
            target.tightest / ROUNDING_PER_GAIN, LEAST_GAIN_ALLOWED, MOST_GAIN_ALLOWED
        ):
            error = max(error, 1.5)
        return freqs[limits.errors(matrix @ half) > 0.8 * error], error

    def _fit(self, target: Target, hints: Array | None = None) -> Realization:
        basis = self._basis(target.sign)
        half = Minimax(target, self.filter_order, basis.shape[1], hints).solve(basis)
        build = Builder()
        node = build.fir(
            term(self._add_sums(build), mirrored(half, self.order, target.sign), self.stride)
        )
        return Realization(self, build.finish(node), len(half), self._adders)

    def _solve(self, target: Target) -> Realization:
        return through_prototype(self._fit)(target)


def spline_basis(bump: Array, order: int, stride: int, sign: int) -> Array:
    """The taps up to the centre that each free tap of a filter in z^stride makes of `bump`."""
    size = half_length(order * stride + len(bump) - 1, sign)
    basis = np.zeros((size, half_length(order, sign)))
    for k in range(order + 1):
        part = bump[: max(size - k * stride, 0)]
        column = min(k, order - k)
        if column < basis.shape[1]:
            basis[k * stride :][: len(part), column] += part if k == column else sign * part
    return basis


def _factors(value: int) -> list[int]:
    """Primes, with the twos first: short strides that divide a vector stream fastest."""
    factors, prime = [], 2
    while value > 1:
        if value % prime:
            prime = prime + 1 if prime * prime < value else value
        else:
            factors.append(prime)
            value //= prime
    return factors


def running_sums(build: Builder, node: int, length: int, spacing: int, count: int) -> int:
    """The mean of `length` samples `spacing` apart, `count` times over."""
    if length == 2:
        return build.add(RunningSums(node, spacing, count))
    if length <= LONGEST_PLAIN_SUM:
        return build.fir(
            term(node, reduce(np.convolve, [np.ones(length) / length] * count), spacing)
        )
    for _ in range(count):
        node = _doubling_sum(build, node, length, spacing)
    return node


def _doubling_sum(build: Builder, source: int, length: int, spacing: int) -> int:
    """The mean of `length` samples, in about log2(length) stages."""
    node, done = source, 1
    for bit in bin(length)[3:]:
        total = 2 * done + int(bit)
        terms = [term(node, [done / total] * 2, done * spacing)]
        if bit == "1":
            terms.append(term(source, [1 / total], delay=2 * done * spacing))
        node, done = build.fir(*terms), total
    return node


def _sum_gain(freqs: Array, stride: int) -> Array:
    """sin(pi f stride / 2) / (stride sin(pi f / 2)), the gain of one running mean."""
    return special.diric(np.pi * freqs, stride)


def _shapes(target: Target, strides: list[int]) -> list[tuple[int, int, float]]:
    """For each stride: the sums that sink the first image, and about the order then needed.

    F has the same gain at an edge f and at its image 2 / stride - f, so k sums of gain S must
    make (S(2 / stride - f) / S(f))^k no more than the stopband's tolerance.
    """
    passband, stopband = target.transitions[0]
    edge = (1 - IMAGE_PEAK) * passband.high + IMAGE_PEAK * stopband.low
    shapes = []
    for stride in strides:
        if stride >= 2 and stride * stopband.low < WIDEST_INNER_EDGE:
            wanted, image = np.abs(_sum_gain(np.array([edge, 2 / stride - edge]), stride))
            sums = max(
                math.ceil(math.log(IMAGE_RELIEF * stopband.tolerance) / math.log(image / wanted)), 1
            )
            order = max(target.plain_order / stride - TAPS_SAVED_PER_SUM * sums, 2)
            if sums <= MOST_SUMS - 2 and order < 0.7 * MAX_SPLINE_ORDER:
                shapes.append((stride, sums, order))
    if not shapes:
        raise Unsuited("it serves narrow bands whose edges are not much sharper than their width")
    return shapes


def _tapered(target: Target, stride: int, sums: int, order: float, one_fewer: bool) -> Spline:
    """With as few sums in the early stages as will do, in the groups that run as one pass."""
    passband, stopband = target.transitions[0]
    edge, counts, spacing = (passband.high + stopband.low) / 2, [], 1
    for factor in _factors(stride):
        gains = _sum_gain(np.array([edge, 2 / factor / spacing - edge]) * spacing, factor)
        counts.append(
            min(math.ceil(math.log(stopband.tolerance) / math.log(abs(gains[1] / gains[0]))), sums)
        )
        spacing *= factor
    if one_fewer:  # Minimax can often make up for one fewer in the first pass.
        counts[:3] = [max(min(counts[0], max(counts[:3]) - 1), 2)] * len(counts[:3])
    counts[-1] = sums
    twos = _factors(stride).count(2)
    for first, last in pairwise(sorted({0, *range(3, twos, 2), twos})):
        counts[first:last] = [max(counts[:last])] * (last - first)
    if twos and counts[0] % 2:  # Only the first stage can make the order odd.
        counts = [max(count, counts[0] + 1) for count in counts]
    return Spline(min(round(order), MAX_ORDER // stride - MOST_SUMS), stride, tuple(counts))


def _quick_layouts(target: Target, more: int = 0, one_fewer: bool = False) -> list[Spline]:
    strides = [base << shift for base in (1, 3) for shift in range(15)]
    layouts = (
        _tapered(target, stride, sums + more, order, one_fewer)
        for stride, sums, order in _shapes(target, strides)
    )
    return sorted(layouts, key=lambda layout: layout._time)


def _shortest(target: Target, first: Spline, even: bool) -> tuple[Spline, Array]:
    def attempt(order: int) -> tuple[Array, float]:
        return replace(first, order=order)._screen(target)

    # With an odd stride an even filter order needs an even order here too.
    step = 2 if even and first.stride % 2 else 1
    most = min(
        1.5 * first.order + 6, MAX_SPLINE_ORDER - 2, MAX_ORDER // first.stride - MOST_SUMS - 2
    )
    order, hints = smallest(attempt, first.order, 2, most, 0.02, step)
    return replace(first, order=order), hints


def _fastest(target: Target) -> Realization:
    found: list[tuple[Spline, Array]] = []
    guesses = {
        each: None
        for more in (0, 1, 2)
        for one_fewer in (False, True)
        for each in _quick_layouts(target, more, one_fewer)[:3]
    }
    for guess in sorted(guesses, key=lambda each: each._time):
        if not found or guess._time < min(each._time for each, _ in found):
            with suppress(DesignError):
                found.append(_shortest(target.tightened(SCREENING_MARGIN), guess, even=True))
    if not found:
        raise DesignError("no stride and number of sums met the spec")
    layout, hints = min(found, key=lambda each: each[0]._time)
    return layout._fit(target, hints)


def _fewest(target: Target) -> Realization:
    form = Narrowband.of(target)
    prototype = form.prototype
    widest = 1 / prototype.bands[-1].low
    strides = sorted({int(widest * share) for share in np.linspace(0.3, 0.97, 24)})
    found = []
    for stride, sums, guess in _shapes(prototype, strides):
        for count in range(max(sums - 1, 1), min(sums + 3, MOST_SUMS)):
            try:
                first = Spline(
                    round(guess), stride, count + (form.even and stride % 2 == 0 and count % 2)
                )
                layout, hints = _shortest(prototype.tightened(0.99), first, form.even)
            except ValueError:
                continue
            found.append((half_length(layout.order, target.sign), layout._adders, layout, hints))
            report(f"spline: {min(each[0] for each in found)} multipliers so far")
    if not found:
        raise DesignError("no stride and number of sums met the spec")
    *_, layout, hints = min(found, key=lambda each: each[:2])
    return form.lift(layout._fit(prototype, hints))


STRUCTURE = Selective(
    "spline",
    (Spline,),
    fit=Spline._solve,
    estimate=estimate_through_prototype(lambda target: _quick_layouts(target)[0]._time),
    fastest=through_prototype(_fastest),
    fewest=_fewest,
    count=count_through_prototype(
        lambda target: min(each.order for each in _quick_layouts(target)) / 2
    ),
    responses=tuple(name for name in RESPONSES if name != "hilbert"),
)
