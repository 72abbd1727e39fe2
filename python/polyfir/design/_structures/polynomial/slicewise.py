# SPDX-License-Identifier: GPL-3.0-or-later
"""Slicewise piecewise-polynomial filters, of all four linear-phase types.

R. Lehto, T. Saramäki and O. Vainio: Publications II and III in Lehto's thesis. Each slice
is a polynomial that runs from its start to the centre, and is mirrored there. A few
products at each start and degree + 1 accumulators produce the response, whatever its order.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..._base import MAX_DEGREE, MAX_ORDER, Array, Unsuited, integer, integers
from ..._solvers.minimax import Minimax
from ..._spec.options import Layout
from ..._spec.target import Target
from ..._spectrum import half_length
from .. import cost
from ..narrowband import count_through_prototype, estimate_through_prototype, through_prototype
from ..selective import Realization, Selective
from . import slices
from .pieces import Pieces, centre_multipliers
from .slices import Scorer, Slices

MOST_SLICES = 64
#: Beyond so many slices, moving their starts takes seconds and saves little.
MOST_MOVED = 14
#: Joints at multiples of this let the kernel load aligned vectors.
ALIGNED = 8


@dataclass(frozen=True)
class SlicedLayout(Layout):
    order: int
    degree: int
    starts: tuple[int, ...]
    center_taps: int = 0

    def __post_init__(self) -> None:
        order = integer("order", self.order, 1, MAX_ORDER)
        free = integer("center_taps", self.center_taps, 0, min(order - 1, 512))
        if free and free % 2 == order % 2:
            raise ValueError(
                f"center_taps must be {'even' if order % 2 else 'odd'} at order {order}"
            )
        starts = integers("starts", self.starts, 0, (order - free - 1) // 2)
        if (
            not 0 < len(starts) <= MOST_SLICES
            or starts[0] != 0
            or sorted(set(starts)) != list(starts)
        ):
            raise ValueError(
                f"starts must be 1 to {MOST_SLICES} rising tap numbers, beginning with 0"
            )
        self._set(
            order=order,
            degree=integer("degree", self.degree, 0, MAX_DEGREE),
            starts=starts,
            center_taps=free,
        )

    @property
    def filter_order(self) -> int:
        return self.order

    def _pieces(self, sign: int) -> Pieces:
        end = (
            (self.order + 1 - self.center_taps) // 2
            if self.center_taps
            else half_length(self.order, sign)
        )
        return Pieces(self.order, sign, self.degree, (*self.starts, end))

    def _polynomial_counts(self, sign: int) -> tuple[int, int]:
        """Multipliers and adders for the slices, as the thesis counts them."""
        products = (self.degree + 1) * len(self.starts)
        centre = centre_multipliers(self.degree, sign)
        return products + centre, 2 * products + centre


@dataclass(frozen=True)
class Slicewise(SlicedLayout):
    """Polynomials of `degree` from each of `starts` on, with `center_taps` free taps.

    With `smooth_center` the last polynomial runs on through the centre, which saves a joint.
    For a highpass, bandpass or notch it describes the lowpass prototype. For `hilbert` an
    odd order describes the Type IV filter that is then run in z^2.

    Args:
        order: Of the whole filter.
        degree: Of the polynomials, from 0 to 5.
        starts: Rising tap numbers, from 0.
        center_taps: How many taps around the centre are free.
        smooth_center: Whether the centre is no joint.

    Raises:
        ValueError: If a field is out of range.
    """

    smooth_center: bool = False
    structure = "slicewise"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(smooth_center=bool(self.smooth_center))
        if self.smooth_center and (self.center_taps or not self.degree):
            raise ValueError("smooth_center needs a degree of 1 or more, and no center_taps")

    def _pieces(self, sign: int) -> Pieces:
        return replace(super()._pieces(sign), whole_centre=self.smooth_center)

    def _counts(self, sign: int) -> tuple[int, int]:
        multipliers, adders = self._polynomial_counts(sign)
        if self.smooth_center:
            saved = centre_multipliers(self.degree, sign)
            return multipliers - saved, adders - saved
        free = half_length(self.center_taps - 1, sign) if self.center_taps else 0
        return multipliers + free, adders + self.center_taps

    def _fit(self, target: Target, hints: Array | None = None) -> Realization:
        pieces = self._pieces(target.sign)
        basis = pieces.basis()
        unknowns = Minimax(target, self.order, basis.shape[1], hints).solve(basis)
        return Realization(self, pieces.lower(unknowns, target), *self._counts(target.sign))

    def _solve(self, target: Target) -> Realization:
        return through_prototype(self._fit)(target)


def _is_hilbert(target: Target) -> bool:
    return len(target.bands) == 1


def _smallest_relative_error(target: Target) -> float:
    return min(band.tolerance for band in target.transitions[0])


def usual_degree(target: Target) -> int:
    error = _smallest_relative_error(target)
    return 2 if error > 5e-3 else 3 if error > 2e-4 else 4 if error > 2e-5 else 5


def piece_count(target: Target, degree: int) -> float:
    """About how many equal pieces a narrowband response needs up to its centre."""
    stop_edge = target.bands[1].low
    length = (
        0.9
        * (degree + 1)
        * (2.5 * _smallest_relative_error(target)) ** (1 / (degree + 1))
        * 1.3
        / stop_edge
    )
    return target.plain_order / 2 / length


def check_narrow(target: Target) -> None:
    if _is_hilbert(target):
        return
    count = piece_count(target, usual_degree(target))
    if target.bands[1].low > 0.35:
        raise Unsuited("it serves narrow bands, and this one reaches past 35% of Nyquist")
    if count > 24:
        raise Unsuited(f"so sharp an edge on so wide a band would need about {count:.0f} pieces")


def shrinking_shape(target: Target, degree: int) -> tuple[int, int]:
    """About how many slices and free taps stream a 1/n response fastest."""
    free = min(round(10 / _smallest_relative_error(target) ** 0.1), int(target.plain_order / 6))
    if free < 2:
        raise Unsuited("the filter is too short to cut into slices")
    ratio = 1 + 2.4 * (degree + 1) * _smallest_relative_error(target) ** (1 / (degree + 1))
    return math.ceil(math.log(target.plain_order / 2 / free) / math.log(ratio)), free


def shrinking_time(target: Target, count: int, free: int, degree: int) -> float:
    """Rounding allows one recursion only slices of like lengths, and fewer at a high degree."""
    recursions = max(math.log(target.plain_order / free) * degree / 9, 1)
    return recursions * cost.recursive(
        count / recursions + 1, degree, target.plain_order / recursions**2
    )


def shrinking_trials(target: Target, degree: int) -> Iterator[Slices]:
    count, free = shrinking_shape(target, degree)
    for more in range(12):
        yield slices.shrinking_slices(
            degree, target.plain_order * (1.08 + 0.025 * more), count + more, free
        )


def shrinking_shapes(target: Target, degrees: range) -> list[Slices]:
    """The starting points of a search for the fewest multipliers."""
    return [
        slices.shrinking_slices(degree, target.plain_order * 1.1, count, free)
        for degree in degrees
        for count in range(2, 13)
        for free in (2, 3, 4, 5, 6, 8, 10, 12, 15, 20)
    ]


def _even_trials(target: Target, degree: int) -> Iterator[Slices]:
    first = max(math.floor(0.8 * piece_count(target, degree)), 1)
    for more, count in enumerate(range(first, min(2 * first + 12, MOST_SLICES), 1 + first // 6)):
        for stretch in (1.04, 1.12, 1.2 + 0.1 * more):
            yield slices.even_slices(degree, target.plain_order * stretch + 2, count)


def _layout(trial: Slices, target: Target) -> Slicewise:
    order = trial.order(target.parity)
    return Slicewise(
        order,
        trial.degree,
        trial.starts,
        trial.centre_taps(target.parity, target.sign),
        trial.smooth,
    )


def shrink_factor(target: Target, order: float) -> float:
    """By how much to shorten a narrowband problem, so that searching it is quick."""
    if _is_hilbert(target):
        return 1
    factor = min(target.plain_order / order, 0.05 / target.bands[1].low)
    return factor if factor > 1.5 else 1


def _time(trial: Slices) -> float:
    return cost.recursive(len(trial.reaches) + (not trial.smooth), trial.degree)


def _search(target: Target, thorough: bool) -> Realization:
    check_narrow(target)
    factor = shrink_factor(target, 1000)
    small = target.widened(factor).tightened(0.985) if factor > 1 else target
    degree = usual_degree(target)
    trials = shrinking_trials if _is_hilbert(target) else _even_trials

    def basis(trial: Slices) -> Array:
        return _layout(trial, small)._pieces(small.sign).basis()

    def multipliers(trial: Slices) -> int:
        return _layout(trial, small)._counts(small.sign)[0]

    scorer = Scorer(small, basis, len(next(trials(small, degree)).reaches) * (degree + 1) + 4)
    best = slices.first_that_meets(scorer, trials(small, degree))
    if thorough:
        shapes = shrinking_shapes(small, range(2, MAX_DEGREE + 1))
        if not _is_hilbert(small):
            shapes = [
                slices.even_slices(each, small.plain_order * 1.05 + 2, count, smooth)
                for smooth in (False, True)
                for each in range(1, MAX_DEGREE + 1)
                for count in range(1, min(3 * len(best.reaches), MOST_SLICES))
            ]
        best = slices.fewest(scorer, best, [shape for shape in shapes if shape.valid], multipliers)
    elif not _is_hilbert(small) and len(best.reaches) <= MOST_MOVED:
        shapes = [
            slices.even_slices(each, small.plain_order * 1.12 + 2, count, smooth=True)
            for each in range(degree, min(degree + 1, MAX_DEGREE) + 1)
            for count in range(max(len(best.reaches) - 3, 1), len(best.reaches) + 2)
        ]
        shapes = sorted((each for each in shapes if _time(each) <= _time(best)), key=_time)
        best = slices.fastest(scorer, best, shapes, ALIGNED if factor == 1 else 1)
    if factor > 1:
        reaches = tuple(round((reach + 0.5) * factor - 0.5) for reach in best.reaches)
        best = slices.snapped(replace(best, reaches=reaches), 1 if thorough else ALIGNED)
    return _layout(best, target)._fit(target, scorer.hints / factor)


def _estimate(target: Target) -> float:
    check_narrow(target)
    degree = usual_degree(target)
    if _is_hilbert(target):
        count, free = shrinking_shape(target, degree)
        return shrinking_time(target, count, free, degree) + cost.fir(2 * free, 2)
    return cost.recursive(piece_count(target, degree) + 1, degree, target.plain_order)


def _multipliers(target: Target) -> float:
    check_narrow(target)
    if _is_hilbert(target):
        return 5 * shrinking_shape(target, 4)[0] + 12
    return 4 * piece_count(target, 3)


STRUCTURE = Selective(
    "slicewise",
    (Slicewise,),
    fit=Slicewise._solve,
    estimate=estimate_through_prototype(_estimate),
    fastest=through_prototype(lambda target: _search(target, thorough=False)),
    fewest=through_prototype(lambda target: _search(target, thorough=True)),
    count=count_through_prototype(_multipliers),
)
