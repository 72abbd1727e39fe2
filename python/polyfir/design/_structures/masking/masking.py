# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequency-response masking, for sharp edges on wide bands.

Y. C. Lim's structure: H = F(z^stride) G1 + (1 - F(z^stride)) G2, where F may be masked in
turn. The stride decides between his Cases A and B.
"""

from dataclasses import dataclass, replace

from ..._base import DesignError, Unsuited, integer, integers
from ..._description.program import Builder, term
from ..._spec.options import Layout
from ..._spec.target import Target
from .. import cost, direct
from ..selective import Realization, Selective
from . import multistage
from .multistage import MAX_SUBFILTER_ORDER, MultistageLayout


@dataclass(frozen=True)
class Masking(MultistageLayout):
    """An inner filter of `order`, and for each of `strides` a pair of mask orders.

    Stages go from the outermost in. A lone order in place of a pair makes an interpolating
    stage. `complement` and `joint` are as in `Interpolated`.

    Args:
        order: Of the innermost filter, even.
        strides: In samples of the stage outside each.
        mask_orders: One entry for each stride.
        complement: Whether the result is taken from the delayed input.
        joint: Whether all subfilters are optimised together.

    Raises:
        ValueError: If a field is out of range.
    """

    structure = "masking"

    def __post_init__(self) -> None:
        if not isinstance(self.mask_orders, list | tuple):
            raise ValueError("mask_orders must be a list with a pair of orders for each stage")
        stages = tuple(
            integers("mask_orders", each, 0, MAX_SUBFILTER_ORDER)
            if isinstance(each, list | tuple)
            else integer("each of mask_orders", each, 1, MAX_SUBFILTER_ORDER)
            for each in self.mask_orders
        )
        if any(isinstance(each, tuple) and len(each) != 2 for each in stages):
            raise ValueError("each of mask_orders must be one order or a pair")
        self._check(stages)


@dataclass(frozen=True)
class EdgeByEdge(Layout):
    """A bandpass as a highpass times a lowpass, or a bandstop as a lowpass plus a highpass.

    Args:
        lower: A Masking, Interpolated or Direct layout of even order, for the lower edge.
        upper: The same for the upper edge.

    Raises:
        ValueError: If a field is out of range.
    """

    lower: Layout
    upper: Layout
    structure = "masking"

    def __post_init__(self) -> None:
        for part in (self.lower, self.upper):
            if not isinstance(part, MultistageLayout | direct.Direct) or part.filter_order % 2:
                raise ValueError(
                    "lower and upper must be Masking, Interpolated or Direct layouts of even order"
                )

    @property
    def filter_order(self) -> int:
        return self.lower.filter_order + self.upper.filter_order

    def _solve(self, target: Target) -> Realization:
        if len(target.bands) != 3:
            raise DesignError("EdgeByEdge is for a bandpass or a bandstop")
        lower, upper = _edge_targets(target)
        return _joined(target, _fit(self.lower, lower), _fit(self.upper, upper))


def _fit(layout: Layout, target: Target) -> Realization:
    if isinstance(layout, EdgeByEdge):
        return layout._solve(target)
    if isinstance(layout, MultistageLayout):
        return multistage.fit(layout, target)
    return direct.STRUCTURE.fit(layout, target)


def _edge_targets(target: Target) -> tuple[Target, Target]:
    """Two one-edge targets that share out the tolerances."""
    first, middle, last = target.bands
    if middle.gain:
        ripple = (1 + middle.tolerance) ** 0.5 - 1
        outer, inner, ceiling = first.tolerance / (1 + ripple), ripple, 1 + ripple
    else:
        inner = min(middle.tolerance, first.tolerance) / 2
        outer = first.tolerance - inner
        ceiling = 1 + outer
    lower = replace(first, tolerance=outer), replace(middle, high=1, tolerance=inner)
    upper = replace(middle, low=0, tolerance=inner), replace(last, tolerance=outer)
    return Target(lower, 1, -ceiling, ceiling), Target(upper, 1, -ceiling, ceiling)


def _joined(target: Target, lower: Realization, upper: Realization) -> Realization:
    build = Builder()
    if target.bands[1].gain:
        node = build.run(upper.program, build.run(lower.program, 0))
    else:
        short, long = sorted((lower.program, upper.program), key=lambda program: program.order)
        late = term(build.run(short, 0), delay=(long.order - short.order) // 2)
        node = build.plus(build.run(long, 0), late)
    return Realization(
        EdgeByEdge(lower.layout, upper.layout),
        build.finish(node),
        lower.multipliers + upper.multipliers,
        lower.adders + upper.adders + 1 - int(target.bands[1].gain),
    )


def _plan_cost(target: Target, masking: bool) -> float:
    try:
        return multistage.ranked_plans(target, masking, False)[0][0].cost
    except Unsuited:
        return float("inf")


def _edge_options(target: Target) -> dict[bool | None, float]:
    """The cost of one edge with masking stages, with interpolating ones, and with none."""
    return {
        True: _plan_cost(target, True),
        False: _plan_cost(target, False),
        None: cost.fir(target.plain_order),
    }


def _one_edge(target: Target) -> Realization:
    options = _edge_options(target)
    masking = min(options, key=options.__getitem__)
    return (
        direct.STRUCTURE.fastest(target)
        if masking is None
        else multistage.fastest(target, masking, Masking)
    )


def _edge_by_edge_cost(target: Target) -> float:
    if len(target.bands) != 3:
        return float("inf")
    return sum(min(_edge_options(edge).values()) for edge in _edge_targets(target))


def _estimate(target: Target) -> float:
    if len(target.bands) != 3:
        return multistage.ranked_plans(target, True, False)[0][0].cost
    return min(_plan_cost(target, True), _edge_by_edge_cost(target))


def _fastest(target: Target) -> Realization:
    if _edge_by_edge_cost(target) >= _plan_cost(target, True):
        try:
            return multistage.fastest(target, True, Masking)
        except DesignError:
            if len(target.bands) != 3:
                raise
    return _joined(target, *(_one_edge(edge) for edge in _edge_targets(target)))


STRUCTURE = Selective(
    "masking",
    (
        Masking,
        EdgeByEdge,
    ),
    fit=_fit,
    estimate=_estimate,
    fastest=_fastest,
    fewest=lambda target: multistage.fewest(target, True, Masking),
    count=lambda target: multistage.ranked_plans(target, True, True)[0][0].cost,
)
