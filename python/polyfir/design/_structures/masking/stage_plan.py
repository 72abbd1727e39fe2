# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing the strides of a multistage filter, from band edges and estimated orders alone.

A stage makes its response from an inner filter F(z^stride), whose edges are `stride` times
wider. A masking stage is F G1 + (1 - F) G2; an interpolating stage is F G1. The inner
filter may be a stage itself.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from ..._base import Unsuited
from ..._spec.target import Band, Target, order_for

Bands = tuple[Band, ...]


@dataclass(frozen=True)
class Stage:
    stride: int
    bands: Bands  #: What this stage must make.
    inner: Bands  #: What F must make.
    #: The indices of the transitions that F makes, in a masking stage. The masks make the rest.
    sharp: tuple[int, ...]
    orders: tuple[float, ...]  #: Estimated: G1's and, in a masking stage, G2's.


@dataclass(frozen=True)
class Plan:
    stages: tuple[Stage, ...]
    inner: Bands
    stride: int = 1
    masks_cost: float = 0
    cost: float = math.inf

    @property
    def order(self) -> float:
        """About that of the whole filter."""
        order = plain_order(self.inner)
        for stage in reversed(self.stages):
            order = stage.stride * order + max(stage.orders)
        return order

    @property
    def masks(self) -> bool:
        return any(stage.sharp for stage in self.stages)


def bands_of(target: Target) -> Bands:
    if target.sign < 0 and len(target.bands) == 1:
        raise Unsuited("it has no form for a Hilbert transformer")
    return (target.transitions[0][0], *(above for _, above in target.transitions))


def _edge_order(below: Band, above: Band, extra_width: float = 0) -> float:
    return order_for(above.low - below.high + extra_width, below.tolerance, above.tolerance)


def plain_order(bands: Bands) -> float:
    return max(_edge_order(*pair) for pair in pairwise(bands))


def _masking_stage(bands: Bands, stride: int, sharp: tuple[int, ...]) -> Stage | None:
    # Each sharp edge as F sees it: its two frequencies, and the tolerance beside each.
    edges = []
    for index in sharp:
        below, above = bands[index : index + 2]
        image = math.floor(below.high * stride)
        low, high = below.high * stride - image, above.low * stride - image
        if low <= 0 or high >= 1:
            return None
        # Lim's Case A, or Case B, in which F's edge is mirrored.
        edges.append(
            (low, high, below.tolerance, above.tolerance)
            if image % 2 == 0
            else (1 - high, 1 - low, above.tolerance, below.tolerance)
        )
    edges.sort()
    limits = [0.0, *(frequency for edge in edges for frequency in edge[:2]), 1.0]
    tolerances = [1.0, *(tolerance for edge in edges for tolerance in edge[2:]), 1.0]
    inner = tuple(
        Band(limits[2 * k], limits[2 * k + 1], 1 - k % 2, min(tolerances[2 * k : 2 * k + 2]))
        for k in range(len(edges) + 1)
    )
    if any(band.high <= band.low for band in inner):
        return None

    # A mask cycles within the neighbouring band of F in which the other mask is selected.
    blunt = max(
        (_edge_order(*pair) for i, pair in enumerate(pairwise(bands)) if i not in sharp), default=0
    )
    orders = [blunt, blunt]
    for k, (low, high, *ripples) in enumerate(edges):
        for band in inner[k : k + 2]:
            width = (band.high - band.low) * (2 if band.low == 0 or band.high == 1 else 1)
            needed = 1.05 * order_for((width + high - low) / stride, *ripples)
            orders[int(band.gain)] = max(orders[int(band.gain)], needed)
    return Stage(stride, bands, inner, sharp, tuple(orders))


def masking_stages(bands: Bands, stride: int) -> list[Stage]:
    choices: list[tuple[int, ...]] = [(0,)] if len(bands) == 2 else [(0, 1), (0,), (1,)]
    return [stage for sharp in choices if (stage := _masking_stage(bands, stride, sharp))]


def passband_of(bands: Bands) -> tuple[float, Band, float]:
    """The one passband, between the edges of the stopbands beside it."""
    index = next(i for i, band in enumerate(bands) if band.gain)
    low = bands[index - 1].high if index else 0.0
    return low, bands[index], bands[index + 1].low if index + 1 < len(bands) else 1.0


def interpolating_stage(bands: Bands, stride: int) -> Stage | None:
    if sum(band.gain for band in bands) != 1:
        return None
    low, passband, high = passband_of(bands)
    image = min(math.floor(low * stride), stride - 1)
    if high * stride > image + 1:
        return None

    def seen(frequency: float) -> float:
        offset = min(max(frequency * stride - image, 0.0), 1.0)
        return 1 - offset if image % 2 else offset

    inner = tuple(
        replace(
            band,
            low=min(seen(band.low), seen(band.high)),
            high=max(seen(band.low), seen(band.high)),
        )
        for band in (bands[::-1] if image % 2 else bands)
    )
    stop = min(band.tolerance for band in bands if not band.gain)
    gaps = []  # From the passband to the nearest image of the middle of each transition.
    if passband.low > 0 and image > 0:
        gaps.append(passband.low + (low + passband.low) / 2 - 2 * image / stride)
    if passband.high < 1 and image < stride - 1:
        gaps.append(2 * (image + 1) / stride - passband.high - (high + passband.high) / 2)
    order = order_for(max(min(gaps), 1e-9), 0.05, stop) + 2
    if len(bands) == 2:
        # Narrow images need only a few zeros each.
        width = (high - low + passband.high - passband.low) / 2
        zeros = math.log(stop / 2) / math.log(min(math.tan(math.pi * width * stride / 4) / 2, 0.9))
        if width * stride < 0.4:
            order = min(order, (stride - 1) * math.ceil(zeros) + 1)
    return Stage(stride, bands, inner, (), (order,))


def _next_stages(bands: Bands, masking: bool, strides: range) -> Iterator[Stage]:
    for stride in strides:
        if stage := interpolating_stage(bands, stride):
            yield stage
        if masking:
            yield from masking_stages(bands, stride)


def plans(
    bands: Bands,
    cost: Callable[[float, int], float],
    masking: bool,
    mask_share: float = 1,
    deepest: int = 12,
) -> list[Plan]:
    """Plans of at least one stage, cheapest first, by a beam search.

    `cost` prices a filter by order and stride. Masks count `mask_share` of their orders.
    """
    complete: list[Plan] = []
    cheapest = math.inf
    beam = [Plan((), bands)]
    for _ in range(deepest):
        extended: dict[tuple[int, int, bool], Plan] = {}
        for plan in beam:
            longest = min(int(math.sqrt(plain_order(plan.inner))) + 3, 16 if plan.stages else 40)
            for stage in _next_stages(plan.inner, masking, range(2, longest + 1)):
                masks_cost = plan.masks_cost + sum(
                    cost(mask_share * n, plan.stride) for n in stage.orders
                )
                if masks_cost >= cheapest or max(stage.orders) > 1500:
                    continue
                stride = plan.stride * stage.stride
                order = plain_order(stage.inner)
                longer = Plan(
                    (*plan.stages, stage),
                    stage.inner,
                    stride,
                    masks_cost,
                    masks_cost + cost(order, stride),
                )
                key = stride, len(stage.inner), longer.masks
                if key not in extended or longer.cost < extended[key].cost:
                    extended[key] = longer
        finished = [plan for plan in extended.values() if plain_order(plan.inner) < 2000]
        complete += finished
        cheapest = min([cheapest, *(plan.cost for plan in finished)])

        def promise(plan: Plan) -> float:
            """Cost so far, and about what the best stages from here would add."""
            octaves = math.log2(max(plain_order(plan.inner) / 20, 1))
            return plan.masks_cost + octaves * cost(
                24 * (len(plan.inner) - 1) * mask_share, plan.stride
            )

        # Half of the beam does without masking stages, which are dear on a narrow band.
        ranked = sorted(extended.values(), key=promise)
        beam = [p for p in ranked if p.masks][:10] + [p for p in ranked if not p.masks][:8]
    return sorted(complete, key=lambda plan: plan.cost)
