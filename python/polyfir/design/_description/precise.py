# SPDX-License-Identifier: GPL-3.0-or-later
"""Sums to twice the precision of float64, which is all that np.longdouble has on some systems."""

from dataclasses import dataclass

import numpy as np

from .._base import Array


def _rounding_error(a: Array, b: Array, rounded_sum: Array) -> Array:
    """D. Knuth's two-sum."""
    from_b = rounded_sum - a
    return (a - (rounded_sum - from_b)) + (b - from_b)


@dataclass(frozen=True)
class Precise:
    """high + low, where `low` gathers what rounding has taken from `high`."""

    high: Array
    low: Array | float = 0.0

    def __add__(self, other: "Precise") -> "Precise":
        high = self.high + other.high
        return Precise(high, self.low + other.low + _rounding_error(self.high, other.high, high))

    def __neg__(self) -> "Precise":
        return Precise(-self.high, -self.low)

    def running_sum(self) -> "Precise":
        high = np.cumsum(self.high)  # In order, so each sum is the one before plus one term.
        errors = _rounding_error(np.append(0, high[:-1]), self.high, high)
        return Precise(high, np.cumsum(errors + self.low))

    def rounded(self) -> Array:
        return self.high + self.low
