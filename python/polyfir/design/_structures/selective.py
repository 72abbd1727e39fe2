# SPDX-License-Identifier: GPL-3.0-or-later
"""The structures of frequency-selective linear-phase filters, which share one kind of target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .._base import MAX_ORDER, DesignError, Unsuited
from .._blueprint import Blueprint
from .._description import Description
from .._description.program import Builder, Program
from .._spec.arguments import Spec
from .._spec.options import Layout, Options
from .._spec.target import ARITHMETIC_ERROR, Target
from .._symmetry import type_name, type_of, zeros_forced_by
from .protocol import Structure

RESPONSES = ("lowpass", "highpass", "bandpass", "bandstop", "differentiator", "hilbert")
#: The share of each tolerance that a search aims at: the next, if the dense grid finds a miss.
AIMS = (0.999, 0.95, 0.8)


@dataclass(frozen=True)
class Realization:
    """A solved layout."""

    layout: Layout
    program: Program
    multipliers: int
    adders: int
    #: See Description.aliases.
    aliases: float = 0


def _hilbert_prototype(target: Target) -> Target:
    """A Type IV filter with one edge, which in z^2 has both, and every other tap zero."""
    band = target.bands[0]
    return replace(target, bands=(replace(band, low=2 * band.low, high=1),))


def _searched_target(spec: Spec) -> Target:
    assert spec.target
    return _hilbert_prototype(spec.target) if spec.response == "hilbert" else spec.target


def _finish(spec: Spec, found: Realization, in_z_squared: bool) -> Blueprint:
    build = Builder()
    program = build.finish(build.run(found.program, 0, 2 if in_z_squared else 1)).rounded()
    if program.order > MAX_ORDER:
        raise DesignError(f"its order would be {program.order}, and the limit is {MAX_ORDER}")
    description = Description(program, aliases=found.aliases, quadrature=spec.response == "hilbert")
    return Blueprint(
        spec, description, found.layout, program.order / 2, found.multipliers, found.adders
    )


def _check_forced_zeros(target: Target, order: int) -> None:
    kind = type_of(order, target.sign)
    if order == 0 and target.sign < 0:
        raise DesignError("an antisymmetric filter needs an order of 1 or more")
    for zero in zeros_forced_by(kind):
        if any(
            band.gain and not band.sloped and band.low <= zero <= band.high for band in target.bands
        ):
            raise DesignError(
                f"order {order} makes a {type_name(kind)} filter, which always has a zero at "
                f"{'Nyquist' if zero else 'DC'}, where this response must pass; use an even order"
            )


@dataclass(frozen=True, eq=False)
class Selective(Structure):
    """A structure given as functions of a target. Each may raise Unsuited."""

    name: str
    layouts: tuple[type[Layout], ...]
    #: The best filter of a layout, whether or not it meets the target.
    fit: Callable[[Any, Target], Realization]
    #: The streaming cost that `fastest` will reach; None keeps "auto" from trying it.
    estimate: Callable[[Target], float] | None
    fastest: Callable[[Target], Realization]
    fewest: Callable[[Target], Realization]
    #: About how many multipliers `fewest` will reach; None keeps "auto" from trying it.
    count: Callable[[Target], float] | None
    responses: tuple[str, ...] = RESPONSES
    #: As `fastest`, for a structure that can trade speed for latency, given the most allowed.
    fastest_within: Callable[[Target, float], Realization] | None = None

    layout_advice = "Enlarge the layout, widen the transition band, lower the attenuation"
    search_advice = "Use structure='auto', widen the transition band"

    def check(self, spec: Spec, options: Options) -> None:
        assert spec.target
        order = spec.target.plain_order
        if order > MAX_ORDER and not isinstance(options.structure, Layout):
            raise DesignError(
                f"this spec needs an order of about {order:.3g}, and the limit is {MAX_ORDER}; "
                f"make the transition band {1.15 * order / MAX_ORDER:.3g} times wider, "
                "or decimate first"
            )

    def cost(self, spec: Spec) -> float:
        if self.estimate is None:
            raise Unsuited("its search is too slow to be started unasked")
        return self.estimate(_searched_target(spec))

    def multipliers(self, spec: Spec) -> float:
        return self.count(_searched_target(spec)) if self.count else super().multipliers(spec)

    def search(self, spec: Spec, options: Options) -> Blueprint:
        find = self.fastest if options.minimize == "time" else self.fewest
        in_z_squared = spec.response == "hilbert"
        if (within := self.fastest_within) and options.minimize == "time":
            find = lambda target: within(target, spec.max_latency / (1 + in_z_squared))  # noqa: E731
        for aim in AIMS:
            target = _searched_target(spec).tightened(aim, ARITHMETIC_ERROR)
            found = _finish(spec, find(target), in_z_squared)
            if found.meets_spec:
                break
        return found

    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        assert spec.target
        in_z_squared = spec.response == "hilbert" and layout.filter_order % 2 == 1
        target = _hilbert_prototype(spec.target) if in_z_squared else spec.target
        _check_forced_zeros(target, layout.filter_order)
        return _finish(spec, self.fit(layout, target), in_z_squared)
