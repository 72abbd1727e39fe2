# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixed fractional delays whose tails mirror each other.

H. Johansson, IEEE Trans. Circuits Syst. II, 2012. The outer taps of a delay are nearly
antisymmetric at an even order and nearly symmetric at an odd one. Making that exact saves a
product for each pair.
"""

from dataclasses import dataclass

import numpy as np

from ..._base import Array, DesignError, integer, report
from ..._blueprint import Blueprint
from ..._description import Description
from ..._description.program import fir_program, term
from ..._solvers.chebyshev import ComplexFit
from ..._solvers.orders import largest, smallest
from ..._spec.arguments import Spec
from ..._spec.options import Layout, Options
from ..._spec.target import ARITHMETIC_ERROR, Band, order_for
from ..protocol import Structure

#: The fit is a dense complex problem with this many unknowns.
MAX_DELAY_ORDER = 1024


@dataclass(frozen=True)
class FractionalDelay(Layout):
    """A filter of `order` whose first and last `tail` taps mirror each other.

    Args:
        order: Up to 1,024.
        tail: In taps, up to half of them.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    tail: int = 0
    structure = "fractional_delay"

    def __post_init__(self) -> None:
        order = integer("order", self.order, 0, MAX_DELAY_ORDER)
        self._set(order=order, tail=integer("tail", self.tail, 0, (order + 1) // 2))

    @property
    def _sign(self) -> int:
        return 1 if self.order % 2 else -1

    def _basis(self) -> Array:
        basis = np.eye(self.order + 1, self.order + 1 - self.tail)
        tied = np.arange(self.tail)
        basis[self.order - tied, tied] = self._sign
        return basis

    def _least_squares(self, delay: float, bandwidth: float) -> Array:
        """The taps with the least error energy in the band, from its exact integrals."""
        basis, n = self._basis(), np.arange(self.order + 1)
        normal = basis.T @ np.sinc(bandwidth * (n[:, None] - n)) @ basis
        return basis @ np.linalg.solve(
            normal + 1e-15 * np.eye(len(normal)), np.sinc(bandwidth * (n - delay)) @ basis
        )

    def _responses(self, delay: float, bandwidth: float, density: int) -> Array:
        """Of each tap, over the ideal delay's, on a grid that crowds towards the band's edge."""
        freqs = bandwidth * np.sin(np.linspace(0, np.pi / 2, density * (self.order + 8)))
        return np.exp(-1j * np.pi * np.outer(freqs, np.arange(self.order + 1) - delay))

    def _minimax(self, delay: float, bandwidth: float, density: int) -> ComplexFit:
        responses = self._responses(delay, bandwidth, density)
        return ComplexFit(responses @ self._basis(), np.ones(len(responses)))


def delay_problem(layout: FractionalDelay, delay: float, bandwidth: float) -> tuple[Array, Array]:
    """On a coarse grid, each unknown's response over the ideal delay's; and the taps' basis."""
    return layout._responses(delay, bandwidth, 2) @ layout._basis(), layout._basis()


def _band(spec: Spec) -> Band:
    assert spec.target
    return spec.target.bands[0]


def _latency(order: int, fraction: float) -> int:
    """So that the whole delay is within half a sample of the centre."""
    return max(order // 2 - (order % 2 == 0 and fraction > 0.5), 0)


def _design(spec: Spec, layout: FractionalDelay, method: str) -> Blueprint:
    latency = _latency(layout.order, spec.arguments["fraction"])
    problem = latency + spec.arguments["fraction"], _band(spec).high
    if method == "minimax":
        taps = layout._basis() @ layout._minimax(*problem, 12).solve()[0]
    else:
        taps = layout._least_squares(*problem)
    if spec.arguments["fraction"] == 0 and layout.order % 2 * layout.tail <= latency:
        taps = np.eye(layout.order + 1)[latency]
    ends = [0, layout.tail, len(taps) - layout.tail, len(taps)]
    parts = [
        term(0, taps[ends[i] : ends[i + 1]], delay=ends[i])
        for i in (0, 2, 1)
        if ends[i] < ends[i + 1]
    ]
    description = Description(fir_program(*parts).rounded(), fraction=spec.arguments["fraction"])
    return Blueprint(
        spec, description, layout, latency, layout.order + 1 - layout.tail, layout.order
    )


def _check(spec: Spec, options: Options) -> None:
    band = _band(spec)
    order = order_for(2 - 2 * band.high, band.tolerance, band.tolerance)
    if not isinstance(options.structure, Layout) and order > 0.7 * MAX_DELAY_ORDER:
        raise DesignError(
            f"this delay needs about {order:.0f} taps, which is too many; lower the bandwidth"
        )


def _search(spec: Spec, options: Options) -> Blueprint:
    fraction, band, method = spec.arguments["fraction"], _band(spec), options.method
    goal = 0.985 * (band.tolerance - ARITHMETIC_ERROR)

    def error(order: int, tail: int) -> float:
        layout = FractionalDelay(order, tail)
        problem = _latency(order, fraction) + fraction, band.high
        if method == "minimax":
            return layout._minimax(*problem, 4).screen(goal) / goal
        return float(
            np.abs(layout._responses(*problem, 8) @ layout._least_squares(*problem) - 1).max()
            / goal
        )

    guess = order_for(2 - 2 * band.high, band.tolerance, band.tolerance)
    plain = 0
    if fraction:
        plain = min(
            smallest(lambda n: (n, error(n, 0)), guess, least, MAX_DELAY_ORDER - 16)[0]
            for least in (1, 2)
        )
    layouts = []
    for order in range(plain, plain + (4 if options.minimize == "time" else 12) if fraction else 1):
        tail = largest(lambda tail, order=order: error(order, tail) <= 1, (order + 1) // 2)  # type: ignore[misc]
        if tail >= 0:
            layouts.append(FractionalDelay(order, tail))
            report(f"order {order} allows a tail of {tail}")
    # A tied pair still needs its loads, so in time it saves about half a tap.
    weight = 0.5 if options.minimize == "time" else 1
    for layout in sorted(layouts, key=lambda each: each.order - weight * each.tail):
        if (design := _design(spec, layout, method)).meets_spec:
            return design
    return _design(spec, FractionalDelay(plain + 2), method)


class _Fractional(Structure):
    name = FractionalDelay.structure
    layouts = (FractionalDelay,)
    responses = ("fractional_delay",)
    layout_advice = "Raise the order, shorten the tail"
    search_advice = "Lower the bandwidth"

    def check(self, spec: Spec, options: Options) -> None:
        _check(spec, options)

    def search(self, spec: Spec, options: Options) -> Blueprint:
        return _search(spec, options)

    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        assert isinstance(layout, FractionalDelay)
        return _design(spec, layout, options.method)


STRUCTURE = _Fractional()
