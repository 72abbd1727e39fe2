# SPDX-License-Identifier: GPL-3.0-or-later
"""The subfilters of a variable delay, and the taps that they make. See docs/methods.md."""

from dataclasses import dataclass

import numpy as np

from .._base import Array
from .._spec.target import Band
from .._spec.verification import Check, sweeps

MOST_ROWS = 12
MAX_HALF_LENGTH = 512


@dataclass(frozen=True, eq=False)
class Subfilters:
    """Half of each subfilter, from its centre out: even rows symmetric, odd ones antisymmetric.

    A row may have a second axis, of alternatives. Taps then have it too.
    """

    analytic: bool
    subfilters: tuple[Array, ...]

    @property
    def half_length(self) -> int:
        return max(
            len(row) - (self.analytic and k % 2 == 0) for k, row in enumerate(self.subfilters)
        )

    @property
    def latency(self) -> int:
        return 2 * self.half_length if self.analytic else self.half_length - 1

    @property
    def order(self) -> int:
        return 2 * self.latency + 1

    def _polynomial(self, x: float) -> Array:
        """The sum of x^k times subfilter k."""
        half = self.half_length
        total = np.zeros((2 * half + self.analytic, *self.subfilters[0].shape[1:]))
        for k, row in enumerate(self.subfilters):
            if self.analytic and k % 2 == 0:
                total[half] += x**k * row[0]
                row = row[1:]
            total[half - len(row) : half] += x**k * row[::-1]
            total[half + self.analytic :][: len(row)] += (-x) ** k * row
        return total

    def taps_at(self, fraction: float) -> Array:
        if self.analytic:
            early, late = self._polynomial(fraction / 2), self._polynomial((fraction - 1) / 2)
            both = np.stack([early, 1j * late], axis=1).reshape(2 * len(early), *early.shape[1:])
            return both * np.exp(-0.5j * np.pi * fraction) / 2
        taps = fraction * (fraction - 1) * self._polynomial(fraction - 0.5) + 0.0
        taps[self.latency] += 1 - fraction
        taps[self.latency + 1] += fraction
        return taps

    def verify(self, band: Band) -> tuple[Check, ...]:
        low, high = ((1 - band.high) / 2, (1 + band.high) / 2) if self.analytic else (0, band.high)
        errors = np.zeros(2)
        # A fraction and one less that fraction have mirrored taps, and so one error.
        for fraction in np.linspace(0, 0.5, 101):
            edges = np.array([low, high, -low, -high])
            for freqs, response in sweeps(self.taps_at(fraction), self.latency + fraction, edges):
                inside = (np.abs(freqs) >= low) & (np.abs(freqs) <= high)
                stopped = inside & (freqs < 0) & self.analytic
                found = np.abs(response[inside & ~stopped] - 1), np.abs(response[stopped])
                errors = np.maximum(errors, [each.max(initial=0) for each in found])
        names = ("delay error", "stopband attenuation")[: 1 + self.analytic]
        return tuple(
            Check(name, band.tolerance, float(e)) for name, e in zip(names, errors, strict=False)
        )
