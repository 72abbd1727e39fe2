# SPDX-License-Identifier: GPL-3.0-or-later
"""One-stage masking whose two masks share a common part.

Y. C. Lim and Y. Lian's structure, optimised jointly as T. Saramäki and co-authors proposed:
H = (F(z^stride) G1 + (1 - F(z^stride)) G2) G3, where one of G1 and G2 is a pure delay.
"""

import math
from dataclasses import dataclass, replace

from ..._base import DesignError, Unsuited, integer, report
from ..._spec.options import Layout
from ..._spec.target import Target
from ..selective import Realization, Selective
from . import stage_plan, stages
from .joint import Joint, resized, with_common_part
from .multistage import MAX_SUBFILTER_ORDER
from .stage_plan import Stage
from .stages import Cascade


@dataclass(frozen=True)
class GeneralizedMasking(Layout):
    """F of `order` in z^`stride`, one mask of `mask_order`, and a common part of `common_order`.

    Args:
        order: Even.
        stride: In samples, from 2 to 200.
        mask_order: Even.
        common_order: Of either parity.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    stride: int
    mask_order: int
    common_order: int
    structure = "generalized_masking"

    def __post_init__(self) -> None:
        self._set(
            order=integer("order", self.order, 2, MAX_SUBFILTER_ORDER),
            stride=integer("stride", self.stride, 2, 200),
            mask_order=integer("mask_order", self.mask_order, 2, MAX_SUBFILTER_ORDER),
            common_order=integer("common_order", self.common_order, 1, MAX_SUBFILTER_ORDER),
        )
        if self.order % 2 or self.mask_order % 2:
            raise ValueError("order and mask_order must be even")

    @property
    def filter_order(self) -> int:
        return self.order * self.stride + self.mask_order + self.common_order

    def _optimized(self, target: Target, decide: bool = False) -> tuple[Cascade, float, Joint]:
        """From the jointly optimised original form; a cold start stalls far from the optimum."""
        options = stage_plan.masking_stages(stage_plan.bands_of(target), self.stride)
        if not options or target.sign < 0:
            raise DesignError(f"the spec has no edge that stride {self.stride} can mask")
        stage = options[0]
        longer = self.common_order + 2 * max(self.mask_order // 4, 1)
        masks = (
            [self.common_order, longer]
            if stage.orders[0] <= stage.orders[1]
            else [longer, self.common_order]
        )
        first = Joint(target, (self.stride,))
        original, _ = first.optimize(
            stages.design(target, [stage], [*masks, self.order]), decide=decide
        )
        joint = Joint(target, (1, self.stride))
        joint.work = first.work
        return *joint.optimize(with_common_part(original, self.mask_order), decide=decide), joint

    def _solve(self, target: Target) -> Realization:
        return _realize(self._optimized(target)[0])


def _realize(cascade: Cascade) -> Realization:
    """Moves the lone tap of the mask that is a delay into the common part."""
    (common,), masks = cascade.masks
    delay = min(masks, key=lambda part: part.order)
    gain = delay.half[0]
    scaled = [
        replace(common, half=common.half * gain),
        *(replace(m, half=m.half / gain) for m in masks),
    ]
    cascade = cascade.with_parts([*scaled, cascade.inner])
    layout = GeneralizedMasking(
        cascade.inner.order, cascade.strides[1], max(m.order for m in masks), common.order
    )
    return Realization(layout, cascade.lower(), cascade.multipliers - 1, cascade.adders)


def _stages_by_count(target: Target) -> list[Stage]:
    if target.sign < 0 or len(target.bands) != 2 or not 60 < target.plain_order < 8000:
        raise Unsuited("it serves a sharp lowpass or highpass of 60 to 8,000 taps")
    bands = stage_plan.bands_of(target)
    options = [s for stride in range(2, 60) for s in stage_plan.masking_stages(bands, stride)]
    if not options:
        raise Unsuited("its edge is too blunt to mask")
    return sorted(options, key=lambda s: stage_plan.plain_order(s.inner) + 0.5 * sum(s.orders))


def _first_guess(stage: Stage, generosity: float, parity: int) -> GeneralizedMasking:
    def even(order: float) -> int:
        return 2 * max(math.ceil(order / 2), 1)

    return GeneralizedMasking(
        even(stage_plan.plain_order(stage.inner) * (0.9 + 0.13 * generosity)),
        stage.stride,
        even(0.42 * max(stage.orders) * generosity),
        even(0.58 * min(stage.orders) * generosity) + parity,
    )


def _fastest(target: Target) -> Realization:
    for generosity in (1.25, 1.6):
        for stage in _stages_by_count(target)[:2]:
            cascade, error, _ = _first_guess(stage, generosity, 0)._optimized(
                target.tightened(0.997), decide=True
            )
            if error <= 1:
                return _realize(cascade)
    raise DesignError("no stride met the spec")


def _fewest(target: Target, budget: float = 150) -> Realization:
    best = None
    inside = target.tightened(0.999)
    parities = (1, 0) if target.bands[-1].gain == 0 else (0,)  # An odd order has a zero at Nyquist.
    for stage in _stages_by_count(target)[:4]:
        for parity in parities:
            if budget <= 0 and best:
                return best
            cascade, error, joint = _first_guess(stage, 1.0, parity)._optimized(inside, decide=True)
            for index in (0, 1, 2, 3) * 4:
                if error > 1 and cascade.parts[index].order:
                    cascade, error = joint.optimize(resized(cascade, index, 1), 4, decide=True)
            if error <= 1:
                found = _realize(joint.shave(cascade, budget))
                best = found if best is None or found.multipliers < best.multipliers else best
                report(f"generalized masking: {best.multipliers} multipliers so far")
            budget -= joint.work
    return best or _fastest(target)


STRUCTURE = Selective(
    "generalized_masking",
    (GeneralizedMasking,),
    fit=GeneralizedMasking._solve,
    estimate=None,
    fastest=_fastest,
    fewest=_fewest,
    count=None,
)
