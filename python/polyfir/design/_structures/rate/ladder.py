# SPDX-License-Identifier: GPL-3.0-or-later
"""A large whole factor as a ladder of B-splines, each with no more sums than its rate needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from ..._description.program import Resample
from . import bsplines

#: Of one rung. Beyond this its table of taps no longer stays in the first cache.
LARGEST_RUNG = 128


@dataclass(frozen=True)
class Rung:
    factor: int
    zeros: bsplines.Zeros

    @property
    def order(self) -> int:
        return len(self.zeros) * (self.factor - 1)

    def down(self, source: int) -> Resample:
        return Resample(source, 1, self.factor, bsplines.taps(self.factor, self.zeros))

    def up(self, source: int) -> Resample:
        return Resample(
            source, self.factor, 1, self.factor * bsplines.taps(self.factor, self.zeros)
        )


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
            total += bsplines.droop(len(rung.zeros), freq)
        return total


class Ladders:
    """The cheapest ladder from one rate for each factor, by dynamic programming."""

    def __init__(
        self,
        zeros: Callable[[int, int], bsplines.Zeros | None],
        cost: Callable[[int, int, bool], float],
    ):
        """zeros(factor, whole factor down to its lower end); cost(factor, sums, whether first)."""
        self._zeros, self._cost = zeros, cost
        self._best: dict[int, Ladder | None] = {1: Ladder()}

    def __call__(self, whole: int) -> Ladder | None:
        if whole not in self._best:
            options: list[Ladder] = []
            for factor in _small_divisors(whole):
                above = whole // factor
                if (zeros := self._zeros(factor, whole)) and (upper := self(above)):
                    rung = Rung(factor, zeros)
                    cost = upper.cost + self._cost(factor, len(zeros), above == 1) / above
                    options.append(
                        Ladder((*upper.rungs, rung), cost, upper.order + rung.order * above)
                    )
            self._best[whole] = min(options, key=lambda each: each.cost) if options else None
        return self._best[whole]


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
