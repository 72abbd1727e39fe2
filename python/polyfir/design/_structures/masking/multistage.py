# SPDX-License-Identifier: GPL-3.0-or-later
"""What the interpolated and masking layouts share: their fields, solving and searches."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..._base import MAX_ORDER, DesignError, Unsuited, integer, integers, report
from ..._spec.options import Layout
from ..._spec.target import Target
from .. import cost
from ..narrowband import complemented, stops_a_narrow_band
from ..selective import Realization
from . import stage_plan, stages
from .joint import Joint
from .stage_plan import Plan, Stage
from .stages import Cascade

#: Each subfilter is a Remez exchange, which slows with the cube of its order.
MAX_SUBFILTER_ORDER = 4096
#: A quick search optimises jointly up to this order, beyond which that takes too long.
MAX_JOINT_ORDER = 6000


@dataclass(frozen=True)
class MultistageLayout(Layout):
    order: int
    strides: tuple[int, ...]
    mask_orders: tuple[Any, ...]
    complement: bool = False
    joint: bool = False

    def _check(self, mask_orders: tuple[Any, ...]) -> None:
        self._set(
            order=integer("order", self.order, 0, MAX_SUBFILTER_ORDER),
            strides=integers("strides", self.strides, 2, 1024),
            mask_orders=mask_orders,
            complement=bool(self.complement),
            joint=bool(self.joint),
        )
        if not 0 < len(self.strides) == len(self.mask_orders) <= 20:
            raise ValueError(
                "strides and mask_orders must have one entry for each of 1 to 20 stages"
            )
        outer, *inner = self._stage_orders
        if (
            self.order % 2
            or any(order % 2 for orders in inner for order in orders)
            or (outer[0] - outer[-1]) % 2
        ):
            raise ValueError(
                "orders must be even, except that the first stage's masks may all be odd"
            )
        integer("the order of the whole filter", self.filter_order, 0, MAX_ORDER)

    @property
    def _stage_orders(self) -> list[tuple[int, ...]]:
        return [orders if isinstance(orders, tuple) else (orders,) for orders in self.mask_orders]

    @property
    def filter_order(self) -> int:
        total = self.order
        for stride, orders in zip(self.strides[::-1], self._stage_orders[::-1], strict=True):
            total = total * stride + max(orders)
        return total

    def _cascade(self, target: Target) -> Cascade:
        bands, chosen = stage_plan.bands_of(target), []
        for stride, orders in zip(self.strides, self._stage_orders, strict=True):
            options: list[Stage | None] = [*stage_plan.masking_stages(bands, stride)]
            if len(orders) == 1:
                options = [stage_plan.interpolating_stage(bands, stride)]
            usable = [stage for stage in options if stage]
            if not usable:
                raise DesignError(
                    f"at stride {stride} an edge overlaps its own image; choose another"
                )
            chosen.append(
                min(
                    usable,
                    key=lambda s: sum(abs(a - b) for a, b in zip(s.orders, orders, strict=True)),
                )
            )
            bands = chosen[-1].inner
        cascade = stages.design(
            target, chosen, [*(n for each in self._stage_orders for n in each), self.order]
        )
        return Joint(target, self.strides).optimize(cascade)[0] if self.joint else cascade

    def _realize(self, cascade: Cascade) -> Realization:
        result = Realization(self, cascade.lower(), cascade.multipliers, cascade.adders)
        return complemented(result) if self.complement else result

    def _solve(self, target: Target) -> Realization:
        if self.complement and (target.sign < 0 or self.filter_order % 2):
            raise DesignError("a complement needs a symmetric filter of even order")
        return self._realize(self._cascade(target.complement() if self.complement else target))


def fit(layout: MultistageLayout, target: Target) -> Realization:
    return layout._solve(target)


#: Makes a layout from the inner order, strides, mask orders, and the two flags.
LayoutMaker = Callable[[int, tuple[int, ...], tuple[Any, ...], bool, bool], MultistageLayout]


def realize(make: LayoutMaker, cascade: Cascade, complement: bool, joint: bool) -> Realization:
    orders = tuple(
        tuple(part.order for part in pair) if len(pair) > 1 else pair[0].order
        for pair in cascade.masks
    )
    try:
        layout = make(cascade.inner.order, cascade.strides, orders, complement, joint)
    except ValueError as error:
        raise DesignError(f"the layout that would meet the spec is too large: {error}") from None
    return layout._realize(cascade)


def _count(order: float, stride: int) -> float:
    return order / 2 + 1


@lru_cache(maxsize=16)
def ranked_plans(target: Target, masking: bool, by_count: bool) -> list[tuple[Plan, bool]]:
    """The best plans, each with whether it makes the target's complement."""
    found = []
    for complement in (False, True) if stops_a_narrow_band(target) else (False,):
        bands = stage_plan.bands_of(target.complement() if complement else target)
        if by_count:
            plans = stage_plan.plans(bands, _count, masking, mask_share=0.6)
        else:
            plans = stage_plan.plans(bands, cost.fir, masking)
        found += [(plan, complement) for plan in plans if plan.masks == masking][:12]
    if found and not (found := [each for each in found if each[0].order < MAX_ORDER]):
        raise Unsuited(f"its order would pass the limit of {MAX_ORDER}")
    if not found:
        raise Unsuited(
            "its edges are too blunt to mask"
            if masking
            else "it needs one narrow passband or one narrow stopband"
        )
    return sorted(found, key=lambda each: each[0].cost)


def _separately(target: Target, plan: Plan, complement: bool, slack: float) -> Cascade:
    inner_target = target.complement() if complement else target
    try:
        return stages.design(inner_target, plan.stages, slack=slack)
    except DesignError:
        return stages.design(inner_target, plan.stages, share=0.35, slack=slack)


def fastest(target: Target, masking: bool, make: LayoutMaker) -> Realization:
    # The solver's grid is coarse, so it aims a little inside the target.
    inside = target.tightened(0.985)
    for plan, complement in ranked_plans(target, masking, False)[:4]:
        try:
            separate = _separately(inside, plan, complement, 0.02)
        except DesignError:
            continue
        cascade = separate
        if masking and target.plain_order < MAX_JOINT_ORDER:
            joint = Joint(
                (target.complement() if complement else target).tightened(0.997), separate.strides
            )
            cascade = joint.trim(separate, (0.3, 0.15), budget=1.5)
        return realize(make, cascade, complement, cascade is not separate)
    raise DesignError("no choice of strides met the spec")


def fewest(target: Target, masking: bool, make: LayoutMaker, budget: float = 110) -> Realization:
    best: Realization | None = None
    for plan, complement in ranked_plans(target, masking, True)[:6]:
        if budget <= 0 and best:
            break
        try:
            cascade = _separately(target.tightened(0.99), plan, complement, 0)
        except DesignError:
            continue
        joint = Joint(
            (target.complement() if complement else target).tightened(0.998), cascade.strides
        )
        cascade = joint.shave(joint.trim(cascade, (0.3, 0.15), budget), budget)
        budget -= joint.work + 1
        if best is None or cascade.multipliers < best.multipliers:
            best = realize(make, cascade, complement, True)
        report(f"{best.layout.structure}: {best.multipliers} multipliers so far")
    if best is None:
        raise DesignError("no choice of strides met the spec")
    return best
