# SPDX-License-Identifier: GPL-3.0-or-later
"""Variable delays: C. W. Farrow's structure, and E. Hermanowicz and H. Johansson's complex one.

Each subfilter is first designed alone, to a share of the error. Unless they are very long,
all are then optimised together, as the complex filter that they make, and shortened in turn.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ..._base import Array, DesignError, integers, report
from ..._blueprint import Blueprint
from ..._description import Description
from ..._description.subfilters import MAX_HALF_LENGTH, MOST_ROWS, Subfilters
from ..._solvers.chebyshev import ComplexFit
from ..._solvers.remez import Mask, shortest
from ..._spec.arguments import Spec
from ..._spec.options import Layout, Options
from ..._spec.target import ARITHMETIC_ERROR, Band, order_for
from ..._spectrum import Grid, dtft
from ..protocol import Structure

#: With more coefficients than this, subfilters are not optimised together.
MOST_TOGETHER = 110


@dataclass(frozen=True)
class Farrow(Layout):
    """The odd orders of the subfilters that correct linear interpolation, lowest power first.

    Args:
        orders: 1 to 12 of them, each below 1,024.

    Raises:
        ValueError: If a field is out of range.
    """

    orders: tuple[int, ...]
    structure = "farrow"
    _analytic: ClassVar[bool] = False

    def __post_init__(self) -> None:
        orders = integers("orders", self.orders, 1, 2 * MAX_HALF_LENGTH - 1)
        if not self._analytic < len(orders) <= MOST_ROWS or any(
            n % 2 == self._analytic for n in orders
        ):
            parity = "even" if self._analytic else "odd"
            raise ValueError(f"orders must be {1 + self._analytic} to {MOST_ROWS} {parity} numbers")
        self._set(orders=orders)


@dataclass(frozen=True)
class AnalyticFarrow(Farrow):
    """The even orders of the real prototype's subfilters. The first is a pure delay.

    Args:
        orders: 2 to 12 of them, each below 1,024.

    Raises:
        ValueError: If a field is out of range.
    """

    structure = "analytic_farrow"
    _analytic = True


@dataclass(frozen=True)
class _Problem:
    """Layouts are lengths here: how many coefficients each subfilter has that is not fixed."""

    analytic: bool
    bandwidth: float
    tolerance: float

    def order(self, row: int, length: int) -> int:
        return 2 * length - (2 * (row % 2) if self.analytic else 1)

    def subfilters(self, lengths: tuple[int, ...], unknowns: Array) -> Subfilters:
        rows = np.split(unknowns, np.cumsum(lengths)[:-1])
        return Subfilters(
            self.analytic, (*[np.ones((1, *unknowns.shape[1:]))] * self.analytic, *rows)
        )

    def _expansion(self, rows: int, freqs: Array) -> tuple[Array, Array, float]:
        """Polynomials in the delay, each one's ideal subfilter at `freqs`, and the error left."""
        anchor = Polynomial([0, 2] if self.analytic else [-0.25, 0, 1])
        shapes = [Chebyshev.basis(k, [-0.5, 0.5]).convert(kind=Polynomial) for k in range(rows)]
        delays = 0.5 * np.cos(np.pi * (np.arange(64) + 0.5) / 64)[:, None]
        omega = np.pi * freqs
        wanted = np.exp(-1j * omega * delays)
        wanted -= 1 if self.analytic else np.cos(omega / 2) - 2j * delays * np.sin(omega / 2)
        values = np.hstack([anchor(delays) * shape(delays) for shape in shapes])
        scales = np.abs(values).max(axis=0)
        ideal = np.linalg.lstsq(values / scales, wanted, rcond=None)[0]
        powers = np.array([np.pad(shape.coef, (0, rows - len(shape.coef))) for shape in shapes])
        return (
            powers * (1 + self.analytic) / scales[:, None],
            ideal,
            np.abs(values / scales @ ideal - wanted).max(),
        )

    def rows_for(self, share: float) -> int:
        edge = np.array([self.bandwidth])
        return next(
            k for k in range(1, MOST_ROWS) if self._expansion(k, edge)[2] <= share * self.tolerance
        )

    def separately(self, rows: int) -> tuple[tuple[int, ...], Array]:
        guess = order_for(2 - 2 * self.bandwidth, self.tolerance, self.tolerance)
        grid = Grid.for_order(guess, 24, np.linspace(0, self.bandwidth, 17))
        powers, ideal, _ = self._expansion(rows, grid.freqs)
        left = self._expansion(rows, np.array([self.bandwidth]))[2]
        inside = grid.freqs <= self.bandwidth
        halves = []
        for k in range(rows):
            # Symmetric and antisymmetric errors add in quadrature.
            room = (self.tolerance - left) * (0.83, 0.52)[k % 2] / 2 ** (k // 2 + 1)
            sign = 1 if (k + self.analytic) % 2 == 0 else -1
            wanted = ideal[k].real if sign > 0 else ideal[k].imag
            room = np.where(inside, room, 2.0)
            mask = Mask(grid, wanted - room, wanted + room)
            halves.append(shortest(mask, sign, int(not self.analytic), guess, 0.01)[1][::-1])
        lengths = tuple(max(len(half) for half in halves[k::2]) for k in range(rows))
        parts = []
        for k, length in enumerate(lengths):
            row = sum(
                powers[j, k] * np.pad(halves[j], (0, length - len(halves[j])))
                for j in range(k, rows, 2)
            )
            # The complex structure runs the prototype in -z^2.
            parts.append(
                row * (-1.0) ** (np.arange(length) + (k % 2 == 0)) if self.analytic else row
            )
        return lengths, np.concatenate(parts)

    def together(self, lengths: tuple[int, ...], density: int) -> ComplexFit:
        count = sum(lengths)
        trial = self.subfilters(lengths, np.eye(count, count + 1))  # The last column is all zero.
        angles = np.linspace(0, np.pi / 2, density * (max(lengths) + 2))
        # Ripples crowd towards the band's edge.
        freqs = self.bandwidth * (np.sin(angles) + angles / (np.pi / 2)) / 2
        gains = np.ones(len(freqs))
        if self.analytic:  # Errors mirror about a quarter of the rate.
            freqs, gains = (
                np.concatenate([1 + freqs, -1 - freqs]) / 2,
                np.concatenate([gains, 0 * gains]),
            )
        fractions = np.linspace(0, 0.5, density * (len(lengths) + 3) // 3)
        responses = np.vstack([dtft(trial.taps_at(f), freqs, trial.latency + f) for f in fractions])
        fixed = responses[:, -1]
        return ComplexFit(
            responses[:, :-1] - fixed[:, None], np.tile(gains, len(fractions)) - fixed
        )

    def shortenings(self, lengths: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """Ever shorter layouts that seem to meet the tolerance."""
        hopeful = sorted(range(len(lengths)), key=lambda k: -lengths[k])
        while hopeful:
            k = hopeful.pop(0)
            trial = tuple(n - (i == k) for i, n in enumerate(lengths))
            if (
                trial[k]
                and self.together(trial, 4).screen(0.97 * self.tolerance) <= 0.97 * self.tolerance
            ):
                lengths = trial
                hopeful.append(k)
                yield lengths

    def design(
        self, spec: Spec, lengths: tuple[int, ...], unknowns: Array | None = None
    ) -> Blueprint:
        if unknowns is None:
            unknowns, _ = self.together(lengths, 12).solve()
        subfilters = self.subfilters(lengths, unknowns.astype(np.float32).astype(float))
        orders = tuple(
            max(self.order(k, length), 1 + self.analytic) for k, length in enumerate(lengths)
        )
        layout = AnalyticFarrow((max(orders), *orders)) if self.analytic else Farrow(orders)
        # Horner's rule adds once a subfilter; its products are by the delay, and not counted.
        adders = sum(orders) + 2 * len(orders) if self.analytic else sum(orders) + len(orders) + 2
        return Blueprint(
            spec, Description(farrow=subfilters), layout, subfilters.latency, sum(lengths), adders
        )


def _band(spec: Spec) -> Band:
    assert spec.target
    return spec.target.bands[0]


def _check(spec: Spec, options: Options) -> None:
    layout = options.structure
    if isinstance(layout, Farrow) and sum(layout.orders) > 8 * MOST_TOGETHER:
        raise ValueError(f"orders that are given may add up to {8 * MOST_TOGETHER} at most")
    band = _band(spec)
    order = order_for(2 - 2 * band.high, band.tolerance / 4, band.tolerance / 4)
    if order > 1.7 * MAX_HALF_LENGTH:
        widest = 1 - (1 - band.high) * order / (1.7 * MAX_HALF_LENGTH)
        raise DesignError(
            f"this delay needs about {order:.0f} taps, and the limit is {2 * MAX_HALF_LENGTH}; "
            f"lower bandwidth to {widest - 5e-5:.4f}, or raise the sample rate first"
        )


def _problem(spec: Spec) -> _Problem:
    band = _band(spec)
    return _Problem(
        spec.response == "analytic_delay", band.high, band.tolerance - 2 * ARITHMETIC_ERROR
    )


def _search(spec: Spec, options: Options) -> Blueprint:
    problem = _problem(spec)
    found = []
    # A polynomial that uses up most of the error needs longer subfilters, but one fewer.
    for rows in sorted(
        {
            problem.rows_for(share)
            for share in ((0.8,) if options.minimize == "time" else (0.8, 0.3))
        }
    ):
        lengths, unknowns = problem.separately(rows)
        layouts = [lengths, *problem.shortenings(lengths)] if sum(lengths) <= MOST_TOGETHER else []
        designs = (problem.design(spec, each) for each in layouts[:-5:-1])
        met = next((d for d in designs if d.meets_spec), None)
        found.append(met or problem.design(spec, lengths, unknowns))
        report(f"{rows} subfilters need {found[-1].multipliers} coefficients")
    return min(found, key=lambda design: (max(design.error, 1), design.multipliers))


class _Farrow(Structure):
    layout_advice = "Raise the orders, add a subfilter"
    search_advice = "Lower the bandwidth, allow more error"

    def __init__(self, response: str, layout: type[Farrow]):
        self.name, self.layouts, self.responses = layout.structure, (layout,), (response,)

    def check(self, spec: Spec, options: Options) -> None:
        _check(spec, options)

    def search(self, spec: Spec, options: Options) -> Blueprint:
        return _search(spec, options)

    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        assert isinstance(layout, Farrow)
        problem = _problem(spec)
        orders = layout.orders[problem.analytic :]
        lengths = tuple((n + 1) // 2 + (problem.analytic and k % 2) for k, n in enumerate(orders))
        return problem.design(spec, lengths)


STRUCTURES = _Farrow("variable_delay", Farrow), _Farrow("analytic_delay", AnalyticFarrow)
