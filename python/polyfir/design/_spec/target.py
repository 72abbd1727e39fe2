# SPDX-License-Identifier: GPL-3.0-or-later
"""What a linear-phase filter must do, as limits on its zero-phase amplitude.

Frequencies here, and in all solvers, are fractions of Nyquist.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .._base import Array
from .curve import Curve

#: What float32 arithmetic may add to a unit tone. Searches leave this much room.
ARITHMETIC_ERROR = 2.5e-7


@dataclass(frozen=True)
class Band:
    low: float
    high: float
    gain: float
    tolerance: float
    sloped: bool = False  #: Gain and tolerance are both times omega, as in a differentiator.
    curve: Curve | None = None  #: Gain and tolerance are both times this.

    @property
    def flat(self) -> bool:
        return not (self.sloped or self.curve)

    def scale(self, freqs: Array) -> Array:
        if self.curve:
            return self.curve(np.abs(freqs))
        return np.pi * np.abs(freqs) if self.sloped else np.ones(len(freqs))


@dataclass(frozen=True)
class Limits:
    """Bounds on the amplitude at some frequencies, and the unit in which excess is counted."""

    lower: Array
    upper: Array
    unit: Array

    def __getitem__(self, index: Array | slice) -> "Limits":
        return Limits(self.lower[index], self.upper[index], self.unit[index])

    def errors(self, amplitude: Array) -> Array:
        """Error over tolerance: 1 at a bound, and 0 or less well inside."""
        return 1 + np.maximum(amplitude - self.upper, self.lower - amplitude) / self.unit


@dataclass(frozen=True)
class Target:
    bands: tuple[Band, ...]
    sign: int = 1  #: Of the taps' symmetry. With -1 the response is j times the amplitude.
    floor: float = -math.inf  #: The bounds between the bands.
    ceiling: float = math.inf

    @property
    def parity(self) -> int:
        """Of the orders to search: even, for a whole latency, unless that forces a zero."""
        last = self.bands[-1]
        return int(self.sign < 0 and last.high == 1 and last.gain != 0)

    @property
    def edges(self) -> Array:
        return np.unique([edge for band in self.bands for edge in (band.low, band.high)])

    @property
    def tightest(self) -> float:
        return min(band.tolerance for band in self.bands)

    @property
    def transitions(self) -> list[tuple[Band, Band]]:
        """The bands on either side of each step in gain, with tolerances for a step of 1."""
        bands = list(self.bands)
        first = bands[0]
        if first.sloped:
            # Relative error is tightest far from the edge, which costs about half of it.
            stop = min(bands[1].tolerance / (math.pi * first.high), 0.2)
            bands = [
                replace(first, tolerance=first.tolerance / 2),
                replace(bands[1], tolerance=stop),
            ]
        elif self.sign < 0:  # A Hilbert transformer steps across DC, from 1 to -1.
            half = replace(first, tolerance=first.tolerance / 2)
            return [(replace(half, low=-first.high, high=-first.low, gain=0), half)]
        return [(a, b) for a, b in pairwise(bands) if a.gain != b.gain]

    @property
    def plain_order(self) -> float:
        """About the order of the shortest direct-form filter."""
        steps = self.transitions
        return max(
            (order_for(b.low - a.high, a.tolerance, b.tolerance) for a, b in steps), default=0
        )

    @property
    def passband(self) -> Band:
        """The widest."""
        return max((each for each in self.bands if each.gain), key=lambda b: b.high - b.low)

    def limits(self, freqs: Array) -> Limits:
        unit = max(band.tolerance for band in self.bands if band.gain)
        lower, upper, units = (
            np.full(len(freqs), x, float) for x in (self.floor, self.ceiling, unit)
        )
        for band in self.bands:
            inside = np.flatnonzero((freqs >= band.low) & (freqs <= band.high))
            scale = np.maximum(band.scale(freqs[inside]), 1e-9) if not band.flat else 1.0
            lower[inside] = (band.gain - band.tolerance) * scale
            upper[inside] = (band.gain + band.tolerance) * scale
            units[inside] = band.tolerance * scale
            if band.sloped:  # Any antisymmetric filter is right at DC.
                lower[freqs == 0], upper[freqs == 0], units[freqs == 0] = -1, 1, 1
        return Limits(lower, upper, units)

    def tightened(self, factor: float, reserve: float = 0) -> "Target":
        """With every tolerance times `factor`, less `reserve`."""
        bands = tuple(
            replace(
                band, tolerance=max(band.tolerance * factor - reserve, band.tolerance * factor / 2)
            )
            for band in self.bands
        )
        cut = min(old.tolerance - new.tolerance for old, new in zip(self.bands, bands, strict=True))
        return Target(bands, self.sign, self.floor + cut, self.ceiling - cut)

    def widened(self, factor: float) -> "Target":
        """A narrowband target for a filter `factor` times shorter."""
        first, stop = self.bands
        gain = factor if first.sloped else 1
        bands = (
            replace(first, high=first.high * factor),
            replace(stop, low=stop.low * factor, tolerance=stop.tolerance * gain),
        )
        return Target(bands, self.sign, self.floor * gain, self.ceiling * gain)

    def complement(self) -> "Target":
        """For one minus this filter."""
        bands = tuple(replace(band, gain=1 - band.gain) for band in self.bands)
        return Target(bands, 1, 1 - self.ceiling, min(1 - self.floor, 1.25))


def selective(*bands: Band) -> Target:
    """A target whose transition bands may not rise above its passband."""
    ceiling = max(band.gain + band.tolerance for band in bands if band.gain)
    return Target(bands, 1, -ceiling, ceiling)


def order_for(transition: float, tolerance: float, other_tolerance: float) -> float:
    """Kaiser's estimate of the order of an equiripple filter."""
    attenuation = -10 * math.log10(tolerance * other_tolerance)
    return max(attenuation - 13, 3) / (7.3 * transition)
