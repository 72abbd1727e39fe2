# SPDX-License-Identifier: GPL-3.0-or-later
"""Nested splines, for Hilbert transformers.

A response like 1/n is smoother the further it is from the centre. A short plain filter makes
the centre. Around it come splines, each with joints several times further apart than the last,
and each fed by the running sums of the one before.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._base import MAX_ORDER, Array, DesignError, Unsuited, integer, integers, report
from ..._description import costs
from ..._description.program import Builder, Term, term
from ..._solvers.minimax import Minimax
from ..._spec.options import Layout
from ..._spec.target import Target
from ..._spectrum import half_length, mirrored
from .. import cost
from ..selective import Realization, Selective
from .spline import MAX_SPLINE_ORDER, running_sums, spline_basis


@dataclass(frozen=True)
class NestedSpline(Layout):
    """Antisymmetric filters of odd `orders`, in z, z^r, z^(r^2) and so on, where r is `ratio`.

    Each after the first is behind an odd number of running `sums`. It describes the Type IV
    filter that `hilbert` then runs in z^2.

    Args:
        orders: Innermost first.
        ratio: A power of two, up to 16.
        sums: From 1 to 15.

    Raises:
        ValueError: If a field is out of range.
    """

    orders: tuple[int, ...]
    ratio: int = 4
    sums: int = 5
    structure = "spline"

    def __post_init__(self) -> None:
        orders = integers("orders", self.orders, 1, MAX_SPLINE_ORDER)
        self._set(
            orders=orders,
            ratio=integer("ratio", self.ratio, 2, 16),
            sums=integer("sums", self.sums, 1, 15),
        )
        if (
            not 0 < len(orders) <= 20
            or self.ratio.bit_count() > 1
            or any(n % 2 == 0 for n in (*orders, self.sums))
        ):
            raise ValueError(
                "orders must be 1 to 20 odd numbers, ratio a power of two, and sums odd"
            )
        integer("the order of the whole filter", self.filter_order, 1, MAX_ORDER // 2)

    def _span(self, level: int) -> int:
        return (self.orders[level] + self.sums) * self.ratio**level - self.sums

    @property
    def filter_order(self) -> int:
        return max(self._span(level) for level in range(len(self.orders)))

    @property
    def _time(self) -> float:
        powers = [self.sums] * (self.ratio.bit_length() - 1)
        filters = sum(
            cost.fir(order, 2 * self.ratio**level) + costs.LOAD
            for level, order in enumerate(self.orders)
        )
        return filters + sum(
            cost.doubling_sums(powers, 2 * self.ratio**level)
            for level in range(len(self.orders) - 1)
        )

    def _smoothed(self, build: Builder, node: int, level: int) -> int:
        for doubling in range(self.ratio.bit_length() - 1 if level else 0):
            node = running_sums(build, node, 2, self.ratio ** (level - 1) << doubling, self.sums)
        return node

    def _basis(self) -> Array:
        build, node, blocks = Builder(), 0, []
        for level, order in enumerate(self.orders):
            node = self._smoothed(build, node, level)
            bump = build.finish(node).impulse_response()
            block = spline_basis(bump, order, self.ratio**level, -1)
            blocks.append(
                np.pad(block, ((half_length(self.filter_order, -1) - len(block), 0), (0, 0)))
            )
        return np.hstack(blocks)

    def _solve(self, target: Target, hints: Array | None = None) -> Realization:
        _check(target)
        basis = self._basis()
        unknowns = Minimax(target, self.filter_order, basis.shape[1], hints).solve(basis)
        halves = np.split(unknowns, np.cumsum([(order + 1) // 2 for order in self.orders])[:-1])
        build, node = Builder(), 0
        total: list[Term] = []
        for level, (order, half) in enumerate(zip(self.orders, halves, strict=True)):
            node = self._smoothed(build, node, level)
            delay = (self.filter_order - self._span(level)) // 2
            total = [
                term(
                    build.fir(
                        term(node, mirrored(half, order, -1), self.ratio**level, delay), *total
                    )
                )
            ]
        adders = sum(self.orders) + (len(self.orders) - 1) * (2 * self.sums + 1)
        return Realization(self, build.finish(total[0].source), len(unknowns), adders)


def _check(target: Target) -> None:
    if len(target.bands) != 1:
        raise Unsuited("it makes only Hilbert transformers")


def _guess(target: Target, ratio: int, levels: int, stretch: float) -> NestedSpline:
    def odd(order: float) -> int:
        return 2 * math.floor(order / 2) + 1

    sums = 3 if target.tightest > 5e-3 else 5 if target.tightest > 3e-5 else 7
    inner = odd(stretch * ratio * (0.7 - math.log10(target.tightest)))
    outer = odd(max(target.plain_order * (0.88 + 0.14 * stretch) / ratio ** (levels - 1), 2))
    return NestedSpline((*[inner] * (levels - 1), outer), ratio, sums)


def _shape(target: Target) -> tuple[int, int]:
    shapes = [
        (ratio, levels)
        for ratio in (4, 8)
        for levels in range(2, 10)
        if 8 < target.plain_order / ratio ** (levels - 1) < 120
        and target.plain_order < 0.3 * MAX_ORDER
    ]
    if not shapes:
        raise Unsuited("the filter is too short, or too long, to nest")
    return min(shapes, key=lambda shape: _guess(target, shape[0], shape[1], 1)._time)


def _search(target: Target, tries: int) -> Realization:
    """Lengthen all until the target is met; then shorten each in turn, `tries` times at most."""
    solvers: dict[int, Minimax] = {}

    def meets(layout: NestedSpline) -> bool:
        basis = layout._basis()
        if layout.filter_order not in solvers:
            solvers[layout.filter_order] = Minimax(target, layout.filter_order, basis.shape[1])
        return solvers[layout.filter_order].refine(basis, give_up=1)[1] <= 1

    guesses = (_guess(target, *_shape(target), stretch) for stretch in (1, 1.2, 1.5, 2, 2.5))
    best = next(filter(meets, guesses), None)
    if best is None:
        raise DesignError("no lengths of splines met the spec")
    hopeful = list(range(len(best.orders)))
    while hopeful and (tries := tries - 1) >= 0:
        level = hopeful.pop(0)
        orders = tuple(order - 2 * (i == level) for i, order in enumerate(best.orders))
        if orders[level] > 0 and meets(trial := replace(best, orders=orders)):
            best = trial
            hopeful.append(level)
            report(f"nested spline: {sum(order + 1 for order in orders) // 2} multipliers so far")
    return best._solve(target, solvers[best.filter_order].points)


STRUCTURE = Selective(
    "spline",
    (NestedSpline,),
    fit=NestedSpline._solve,
    estimate=lambda target: _guess(target, *_shape(target), 0.9)._time,
    fastest=lambda target: _search(target, 16 if target.plain_order < 3000 else 0),
    fewest=lambda target: _search(target, 200),
    count=lambda target: sum(_guess(target, *_shape(target), 0.9).orders) / 2,
    responses=("hilbert",),
)
