# SPDX-License-Identifier: GPL-3.0-or-later
"""Highpass, bandpass and notch filters made from a narrow lowpass prototype.

The prototype is moved to where the narrow band lies and, for a stopband, taken from a
delayed copy of the input.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .._description import costs
from .._description.program import Builder, term
from .._spec.target import Band, Target
from .selective import Realization


def complemented(filtered: Realization) -> Realization:
    build = Builder()
    centre = term(0, delay=filtered.program.order // 2)
    program = build.finish(build.plus(build.run(filtered.program, 0), centre, gain=-1))
    return replace(filtered, program=program, adders=filtered.adders + 1)


def stops_a_narrow_band(target: Target) -> bool:
    """Whether the complement has the one narrow passband."""
    if target.sign < 0:
        return False
    if len(target.bands) == 3:
        return target.bands[1].gain == 0
    first, second = target.bands
    return (first if second.low < 1 - first.high else second).gain == 0


@dataclass(frozen=True)
class Narrowband:
    prototype: Target
    centre: float
    complement: bool

    @classmethod
    def of(cls, target: Target) -> "Narrowband":
        complement = stops_a_narrow_band(target)
        inner = target.complement() if complement else target
        if target.sign < 0 or inner.bands[0].gain:
            return cls(inner, 0, complement)
        below, band, *above = inner.bands
        if not above:
            bands = (
                Band(0, 1 - band.low, 1, band.tolerance),
                Band(1 - below.high, 1, 0, below.tolerance),
            )
            return cls(replace(inner, bands=bands), 1, complement)
        # The copy at minus the centre leaks into both bands.
        leak = min(below.tolerance, band.tolerance) / 2
        edge = (band.high - band.low) / 2
        transition = min(band.low - below.high, above[0].low - band.high)
        bands = Band(0, edge, 1, band.tolerance - leak), Band(edge + transition, 1, 0, leak)
        return cls(
            Target(bands, 1, inner.floor + leak, inner.ceiling - leak), band.low + edge, complement
        )

    @property
    def branches(self) -> int:
        return 1 if self.centre in (0, 1) else 2

    def cost(self, prototype_cost: float) -> float:
        return self.branches * (
            prototype_cost + (2 * costs.MIX + costs.STAGE if self.centre else 0)
        )

    def lift(self, prototype: Realization) -> Realization:
        result = prototype
        if self.centre:
            build = Builder()
            frequency, count = self.centre / 2, self.branches
            node = build.modulate(
                prototype.program, frequency, -frequency * prototype.program.order / 2, count
            )
            result = Realization(
                prototype.layout,
                build.finish(node),
                count * prototype.multipliers + 4 * (count - 1),
                count * prototype.adders + count - 1,
                count * prototype.aliases,
            )
        return complemented(result) if self.complement else result

    @property
    def even(self) -> bool:
        """Whether the prototype's order must be even."""
        return self.complement or self.centre == 1


def through_prototype(solve: Callable[[Target], Realization]) -> Callable[[Target], Realization]:
    def lifted(target: Target) -> Realization:
        form = Narrowband.of(target)
        return form.lift(solve(form.prototype))

    return lifted


def estimate_through_prototype(estimate: Callable[[Target], float]) -> Callable[[Target], float]:
    def lifted(target: Target) -> float:
        form = Narrowband.of(target)
        return form.cost(estimate(form.prototype))

    return lifted


def count_through_prototype(count: Callable[[Target], float]) -> Callable[[Target], float]:
    def lifted(target: Target) -> float:
        form = Narrowband.of(target)
        return form.branches * count(form.prototype)

    return lifted
