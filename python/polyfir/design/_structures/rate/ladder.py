# SPDX-License-Identifier: GPL-3.0-or-later
"""A large whole factor as a ladder of short filters, each no longer than its rate needs.

Multiband filters are the faster. B-splines end short of a whole period, and may have less latency.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from ..._base import Array
from . import bsplines, multiband

#: Of one rung. Beyond this its table of taps no longer stays in the first cache.
LARGEST_RUNG = 128


@dataclass(frozen=True)
class Rung:
    factor: int
    band: multiband.Band
    tolerance: float
    #: Of a multiband filter, an estimate.
    length: int
    #: Of a B-spline; or none.
    zeros: bsplines.Zeros = ()

    @property
    def periods(self) -> float:
        """The taps in each phase."""
        return len(self.zeros) or self.length / self.factor

    @property
    def sums(self) -> float:
        """Of a B-spline that droops as much."""
        return len(self.zeros) or multiband.SUMS_PER_TAP * self.periods

    def taps(self) -> Array:
        """With gain 1."""
        if self.zeros:
            return bsplines.taps(self.factor, self.zeros)
        return multiband.shortest(self.factor, self.band, self.tolerance, self.length)


@dataclass(frozen=True)
class Ladder:
    """Its cost and its order are in samples of the higher rate."""

    #: From the higher rate down.
    rungs: tuple[Rung, ...] = ()
    cost: float = 0
    order: int = 0

    def droop(self, freq: float) -> float:
        """About the share that is lost at `freq`, in units of the higher rate."""
        total = 0.0
        for rung in self.rungs:
            freq *= rung.factor
            total += bsplines.droop(rung.sums, freq)
        return total


class Ladders:
    """The cheapest ladder from one rate for each factor, by dynamic programming."""

    def __init__(
        self,
        band: multiband.Band,
        tolerance: float,
        cost: Callable[[int, float, bool], float],
        b_splines: bool,
    ):
        """`band` is in units of the higher rate. cost(factor, taps a phase, whether first)."""
        self._band, self._tolerance, self._cost = band, tolerance, cost
        self._b_splines = b_splines
        self._best: dict[int, Ladder | None] = {1: Ladder()}

    def __call__(self, whole: int) -> Ladder | None:
        if whole not in self._best:
            options: list[Ladder] = []
            band = self._band.at(whole)
            for factor in _small_divisors(whole):
                above = whole // factor
                if (rung := self._rung(factor, band)) and (upper := self(above)):
                    cost = upper.cost + self._cost(factor, rung.periods, above == 1) / above
                    options.append(
                        Ladder((*upper.rungs, rung), cost, upper.order + (rung.length - 1) * above)
                    )
            self._best[whole] = min(options, key=lambda each: each.cost) if options else None
        return self._best[whole]

    def _rung(self, factor: int, band: multiband.Band) -> Rung | None:
        zeros = bsplines.zeros_for(factor, band.passband, band.stopband, self._tolerance)
        if not zeros:
            return None
        if self._b_splines:
            return Rung(factor, band, self._tolerance, len(zeros) * (factor - 1) + 1, zeros)
        length = multiband.length_for(factor, band, self._tolerance, len(zeros))
        return Rung(factor, band, self._tolerance, length)


@lru_cache(maxsize=4096)
def _small_divisors(value: int) -> list[int]:
    return [each for each in range(2, min(value, LARGEST_RUNG) + 1) if value % each == 0]


def round_factors(least: float, most: float, count: int) -> list[int]:
    """Up to `count` whole numbers across a range, of small primes, and preferably of twos."""
    found = {}
    for odd in (15, 9, 25, 7, 5, 3, 1):  # The later outranks the earlier in each cell.
        for twos in range(max(math.ceil(math.log2(max(least, 1) / odd)), 0), 64):
            if (value := odd << twos) > most:
                break
            cell = count * math.log(value / max(least, 1)) / math.log(1.001 * most / max(least, 1))
            found[int(cell)] = value
    return sorted(found.values())
