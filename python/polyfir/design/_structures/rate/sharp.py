# SPDX-License-Identifier: GPL-3.0-or-later
"""The one stage of a chain that has the spec's edges. It also undoes the others' droop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import fft

from ..._base import MAX_ORDER, Array
from ..._solvers import cepstrum, kaiser
from ..._solvers.orders import smallest
from ..._solvers.remez import Mask, shortest
from ..._spec import target
from ..._spectrum import Grid, half_length, mirrored

#: Up to this order the exchange answers within a second. Beyond it, a window does.
LONGEST_EQUIRIPPLE = 700
#: Where the other stages leave less than this, the sharp one is held as if they left this.
LEAST_GAIN = 0.03

Curve = Callable[[Array], Array]


@dataclass(frozen=True)
class Goal:
    """A conversion's spec in Hz and in amplitudes, with the margins that a search keeps."""

    out_rate: Fraction
    pass_edge: float
    stop_edge: float
    ripple: float
    leak: float
    #: How far the ratio may be trimmed, as a fraction.
    trim: float = 0
    minimum_phase: bool = False
    #: Whether its ladders are of B-splines.
    b_splines: bool = False

    @property
    def most_order(self) -> int:
        return cepstrum.MOST_TAPS if self.minimum_phase else MAX_ORDER

    def within_trim(self) -> "Goal | None":
        """For a stage whose edges move with the rate; None if that closes the transition."""
        passband, stopband = self.pass_edge / (1 - self.trim), self.stop_edge / (1 + self.trim)
        return (
            replace(self, pass_edge=passband, stop_edge=stopband) if passband < stopband else None
        )


def order_for(width: float, ripple: float, leak: float) -> float:
    order = target.order_for(width, ripple, leak)
    return order if order <= LONGEST_EQUIRIPPLE else kaiser.order_for(width, min(ripple, leak))


def order_of(goal: Goal, rate: float, images: int) -> float:
    """About that of a sharp stage whose taps are at `rate`."""
    return order_for(
        2 * (goal.stop_edge - goal.pass_edge) / rate, goal.ripple, goal.leak / images**0.5
    )


def delay_of(goal: Goal, rate: float, order: float) -> float:
    """About that of a sharp stage, in its taps.

    With minimum phase, Bode's relation gives ln(1 / leak) cot(w / 2) / pi at 0 Hz for a step
    down at w.
    """
    if not goal.minimum_phase:
        return order / 2
    cut = min((goal.pass_edge + goal.stop_edge) / 2 / rate, 0.499)
    return -math.log(goal.leak) / math.tan(math.pi * cut) / math.pi


@dataclass(frozen=True)
class Lowpass:
    """Taps F for which, at each fraction of Nyquist,

    |F droop - 1| <= ripple in the passband,  |F| <= leak in the stopband.
    """

    edges: tuple[float, float]
    ripple: float
    leak: Curve
    #: The gain of the other stages.
    droop: Curve
    #: The least that F droop may be between the bands.
    floor: float = -1

    def mask(self, order: float) -> Mask:
        passband, stopband = self.edges
        near = np.concatenate([np.linspace(0, passband, 9), np.linspace(stopband, 1, 9)])
        grid = Grid.for_order(order, 32 if order < 20000 else 6, np.unique(near[near <= 1]))
        wanted = self._wanted(grid)
        upper = np.where(grid.freqs >= stopband, self.leak(grid.freqs), (1 + self.ripple) * wanted)
        lower = np.where(grid.freqs < stopband, np.maximum(self.floor * wanted, -upper), -upper)
        return Mask(
            grid, np.where(grid.freqs <= passband, (1 - self.ripple) * wanted, lower), upper
        )

    def _wanted(self, grid: Grid) -> Array:
        return 1 / np.maximum(self.droop(grid.freqs), LEAST_GAIN)

    def of_minimum_phase(self) -> Array:
        """The shortest, with the same limits on their magnitude."""
        roomy = replace(self, leak=lambda freqs: cepstrum.STOPBAND_SHARE * self.leak(freqs))
        least = self.leak(np.linspace(min(self.edges[1], 1), 1, 1024)).min()
        return cepstrum.minimum_phase(roomy.shortest(), cepstrum.FLOOR_SHARE * least)

    def shortest(self) -> Array:
        """Of even order."""
        passband, stopband = self.edges
        needs = (
            stopband - passband,
            self.ripple,
            float(self.leak(np.array([min(stopband, 1.0)]))[0]),
        )
        mask = self.mask(guess := order_for(*needs))
        if target.order_for(*needs) > LONGEST_EQUIRIPPLE:
            order, half = _windowed(mask, self.edges, self._wanted(mask.grid), guess)
        else:
            order, half = shortest(mask, 1, 0, guess, 0.01)
        return mirrored(half, order, 1)


def _windowed(
    mask: Mask, edges: tuple[float, float], wanted: Array, guess: float
) -> tuple[int, Array]:
    """The ideal is a step, whose taps are known, and a continuous rest, whose taps fall fast."""
    grid, cut = mask.grid, sum(edges) / 2
    uniform = slice(grid.size + 1)
    step = np.interp(cut, grid.freqs[uniform], wanted[uniform])
    rest = fft.irfft(np.where(grid.freqs <= cut, wanted - step, 0)[uniform])
    middle, room = (mask.upper + mask.lower) / 2, (mask.upper - mask.lower) / 2

    def attempt(order: int) -> tuple[Array, float]:
        n = np.arange(half_length(order, 1))[::-1]
        half = (step * cut * np.sinc(cut * n) + rest[n]) * kaiser.window(
            n, order, edges[1] - edges[0]
        )
        return half, (np.abs(grid.amplitude(half, order, 1) - middle) / room).max()

    return smallest(attempt, guess, 2, min(2 * guess, MAX_ORDER - 2), 0.02)
