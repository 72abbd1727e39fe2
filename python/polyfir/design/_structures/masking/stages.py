# SPDX-License-Identifier: GPL-3.0-or-later
"""Designing a multistage filter from the outside in, and lowering it.

Each stage's masks are designed first. The room that they leave at every image of a
frequency then becomes the mask of the inner filter, so no worst case is ever assumed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..._base import Array, DesignError
from ..._description.program import Builder, Program, term
from ..._solvers.remez import Mask, remez, shortest
from ..._spec.target import Target, selective
from ..._spectrum import Grid, fold, mirrored
from .stage_plan import Stage, passband_of, plain_order

#: Grid points for each tap of a mask, and the least in all: several to each ripple.
POINTS_PER_TAP, LEAST_POINTS = 24, 512
#: Of the whole filter's grid, which then takes some 600 MB.
MOST_POINTS = 8e6
#: The part of the tolerance that a stage's masks may use. The inner filter gets the rest.
MASK_SHARE = 0.7
#: How far an interpolating mask's passband may droop or rise, since F equalises it.
DROOP = 0.2
#: Where a mask's gain does not matter it is still held to this, lest it magnify F's ripple.
FREE_GAIN = 1.5
#: A bound above this is no stopband, and is relaxed to FREE_GAIN.
LOOSE_BOUND = 0.5
#: The same for the two masks of a masking stage: this far beyond 0 and 1.
OVERSHOOT = 0.6
#: Where the masks leave F free, it is held to this.
INNER_LIMIT = 3.0
#: Frequencies closer than this are one, and no divisor is smaller.
TINY = 1e-9


@dataclass(frozen=True)
class Part:
    """A linear-phase subfilter."""

    half: Array
    order: int
    sign: int = 1

    @property
    def taps(self) -> Array:
        return mirrored(self.half, self.order, self.sign)


@dataclass(frozen=True)
class Cascade:
    strides: tuple[int, ...]
    masks: tuple[tuple[Part, ...], ...]  #: For each stage, G1 and perhaps G2.
    inner: Part

    @property
    def parts(self) -> list[Part]:
        return [*(part for pair in self.masks for part in pair), self.inner]

    def with_parts(self, parts: Sequence[Part]) -> "Cascade":
        source = iter(parts)
        masks = tuple(tuple(next(source) for _ in pair) for pair in self.masks)
        return Cascade(self.strides, masks, next(source))

    @property
    def multipliers(self) -> int:
        return sum(len(part.half) for part in self.parts)

    @property
    def adders(self) -> int:
        return sum(part.order for part in self.parts) + 2 * sum(
            len(pair) - 1 for pair in self.masks
        )

    def lower(self) -> Program:
        build = Builder()
        return build.finish(self._emit(build, 0, 0, 1)[0])

    def _emit(self, build: Builder, source: int, depth: int, spacing: int) -> tuple[int, int]:
        """The node with the response from this stage inwards, and its order in samples."""
        if depth == len(self.strides):
            return build.fir(term(source, self.inner.taps, spacing)), self.inner.order * spacing
        first, *second = self.masks[depth]
        inner_spacing = spacing * self.strides[depth]
        if not second:
            # The mask comes first, so that a decimating block can run the rest at a lower rate.
            masked = build.fir(term(source, first.taps, spacing))
            node, order = self._emit(build, masked, depth + 1, inner_spacing)
            return node, order + first.order * spacing

        # F G1 + (1 - F) G2 is G2 + F (G1 - G2), and also G1 + (F - 1) (G1 - G2).
        node, order = self._emit(build, source, depth + 1, inner_spacing)
        longest = max(first.order, second[0].order)
        shorter = second[0]
        if first.order < shorter.order:
            shorter = first
            node = build.plus(node, term(source, [-1.0], delay=order // 2))
        g1, g2 = (np.pad(part.taps, (longest - part.order) // 2) for part in (first, second[0]))
        delay = (order + (longest - shorter.order) * spacing) // 2
        node = build.fir(term(node, g1 - g2, spacing), term(source, shorter.taps, spacing, delay))
        return node, order + longest * spacing


def _images(stage: Stage) -> Array:
    """A few frequencies in every image of each band and transition of the inner filter."""
    edges = np.array([edge for band in stage.inner for edge in (band.low, band.high)])
    inner = np.unique(np.linspace(edges[:-1], edges[1:], 5))
    freqs = (
        2 * np.arange(stage.stride // 2 + 2)[:, None] + np.concatenate([inner, -inner])
    ) / stage.stride
    return np.unique(freqs[(freqs >= 0) & (freqs <= 1)])


def _mask_specs(stage: Stage, parent: Mask, share: float, sloped: bool) -> Iterator[Mask]:
    """What each of the stage's masks must do, using `share` of the parent's tolerance."""
    size = fft.next_fast_len(int(POINTS_PER_TAP * max(stage.orders)) + LEAST_POINTS, True)
    mask = parent.resampled(size, _images(stage))
    freqs = mask.grid.freqs
    inner_freqs = fold(freqs * stage.stride)
    middle, room = (mask.upper + mask.lower) / 2, (mask.upper - mask.lower) / 2

    def within(
        band_low: float, band_high: float, values: Array = freqs, margin: Array | float = TINY
    ) -> Array:
        return (values > band_low + margin) & (values < band_high - margin)

    if not stage.sharp:
        low, passband, high = passband_of(stage.bands)
        passed = (freqs >= passband.low) & (freqs <= passband.high)
        # F equalises whatever droop the mask has; its images fall as its transitions do.
        wanted = np.maximum(np.pi * freqs, TINY) if sloped else np.ones(len(freqs))
        edges = [edge for band in stage.inner for edge in (band.low, band.high)]
        ramp = np.interp(inner_freqs, edges, np.repeat([band.gain for band in stage.inner], 2))
        height = np.sin(np.pi / 2 * ramp) ** 2 * np.max(
            middle[passed & (freqs > 0)] / wanted[passed & (freqs > 0)], initial=1
        )
        # |G| |F| <= tolerance, with F's transition taken as a raised cosine.
        bound = np.minimum(
            (1 - DROOP) * np.minimum(mask.upper, -mask.lower) / np.maximum(height, TINY), FREE_GAIN
        )
        bound[(freqs >= low) & (freqs <= high)] = FREE_GAIN
        bound = np.maximum(bound * min(share / MASK_SHARE, 1), TINY)
        bound[bound > LOOSE_BOUND] = FREE_GAIN
        if sloped:
            bound[bound > LOOSE_BOUND] = max(FREE_GAIN, FREE_GAIN * np.pi * high)
        yield Mask(
            mask.grid,
            np.where(passed, (1 - DROOP) * wanted, -bound),
            np.where(passed, (1 + DROOP) * wanted, bound),
        )
        return

    free = np.zeros(len(freqs), bool)
    room = room.copy()
    # An edge that F makes itself belongs to F's band there, and any other to F's transition.
    edges = [
        edge
        for index in stage.sharp
        for edge in (stage.bands[index].high, stage.bands[index + 1].low)
    ]
    margin = np.where(np.abs(freqs[:, None] - edges).min(axis=1) < 2 * TINY, -1e-7, TINY)
    tight = np.ones(len(freqs), bool)
    for index in range(len(stage.bands) - 1):
        between = within(stage.bands[index].high, stage.bands[index + 1].low)
        tight &= ~between
        free |= between & (index in stage.sharp)
    # Beside a transition the room widens on one side only, so the cut must not grow with it.
    nominal = selective(*stage.bands).limits(freqs).unit * (
        np.pi * stage.bands[0].high if sloped else 1
    )
    room[tight] -= (1 - share) * np.minimum(room, 2 * nominal)[tight]
    height = np.pi * stage.bands[-1].low if sloped else 1.0
    for unselected in (0, 1):
        loose = free.copy()
        for band in stage.inner:
            if band.gain == unselected:
                loose |= within(
                    band.low or -1, band.high if band.high < 1 else 2, inner_freqs, margin
                )
        yield Mask(
            mask.grid,
            np.where(loose, -OVERSHOOT * height, middle - room),
            np.where(loose, (1 + OVERSHOOT) * height, middle + room),
        )


def _inner_mask(parent: Mask, stride: int, masks: tuple[Part, ...]) -> Mask:
    """The bounds on F within which G2 + F (G1 - G2) stays inside `parent` at every image.

    F(stride f) lies between (lower - G2) / (G1 - G2) and (upper - G2) / (G1 - G2). The `stride`
    frequencies f that fold onto one of F's each give such an interval, and F needs them all.
    """
    grid = parent.grid
    gain, *second = (grid.amplitude(part.half, part.order, part.sign) for part in masks)
    base = second[0] if second else 0.0
    gain = gain - base
    gain[np.abs(gain) < 1e-14] = 1e-14
    a, b = (parent.lower - base) / gain, (parent.upper - base) / gain
    size = grid.size // stride

    def folded(values: Array, pick: np.ufunc, limit: float) -> Array:
        result = np.full(size + 1, limit)
        for image in range(stride):
            part = values[image * size : (image + 1) * size + 1]
            pick(result, part[::-1] if image % 2 else part, out=result)
        return np.concatenate([result, pick(values[grid.size + 1 :], limit)])

    return Mask(
        Grid(size, fold(grid.extra * stride)),
        folded(np.minimum(a, b), np.maximum, -INNER_LIMIT),
        folded(np.maximum(a, b), np.minimum, INNER_LIMIT),
    )


def _normalized(part: Part, stage: Stage) -> Part:
    """An interpolating stage's mask, scaled to a mean passband gain of 1."""
    _, band, _ = passband_of(stage.bands)
    grid = Grid(max(part.order, 4), np.linspace(band.low, band.high, 10)[1:])
    gains = grid.amplitude(part.half, part.order, part.sign)[grid.size + 1 :]
    mean = np.mean(gains / (np.pi * grid.extra) if part.sign < 0 else gains)
    return Part(part.half / mean, part.order, part.sign)


def design(
    target: Target,
    stages: Sequence[Stage],
    orders: Sequence[int] | None = None,
    share: float = MASK_SHARE,
    slack: float = 0.02,
) -> Cascade:
    """Solve for `orders`, given as Cascade.parts has them, or else for the lowest that will do."""
    stride = math.prod(stage.stride for stage in stages)
    length = max(
        target.plain_order, stride * (orders[-1] if orders else plain_order(stages[-1].inner))
    )
    edges = np.unique([np.linspace(band.low, band.high, 5) for band in target.bands])
    density = min(32 if length < 20000 else 14, int(MOST_POINTS / length))
    mask = Mask.of(target, Grid.for_order(length, density, edges, stride))
    given = iter(orders or ())

    def fit(spec: Mask, sign: int, guess: float) -> Part:
        if orders is None:
            order, half = shortest(spec, sign, 0, guess, slack)
            return Part(half, order, sign)
        order = next(given)
        return Part(remez(spec, order, sign, 1e-3)[0], order, sign)

    masks, sign = [], target.sign
    for stage in stages:
        specs = _mask_specs(stage, mask, share, sloped=sign < 0)
        pair = tuple(
            fit(spec, sign, guess) for spec, guess in zip(specs, stage.orders, strict=True)
        )
        masks.append(pair if stage.sharp else (_normalized(pair[0], stage),))
        mask, sign = _inner_mask(mask, stage.stride, masks[-1]), 1
        if np.any(mask.lower >= mask.upper):
            if orders is None:
                raise DesignError("the masks leave no room for the inner filter")
            # The best that is left: a filter of the right shape, which joint optimisation can mend.
            nominal = selective(*stage.inner)
            mask = Mask.of(nominal, Grid(mask.grid.size, nominal.edges))
    inner = fit(mask, 1, plain_order(stages[-1].inner))
    return Cascade(tuple(stage.stride for stage in stages), tuple(masks), inner)
