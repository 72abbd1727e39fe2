# SPDX-License-Identifier: GPL-3.0-or-later
"""Plain taps with the least delay that their magnitude allows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from .._base import Array, DesignError, integer
from .._blueprint import Blueprint
from .._description import Description
from .._description.program import fir_program, term
from .._solvers import cepstrum
from .._spec.arguments import CONVERSIONS, PHASED, Spec
from .._spec.options import Layout, Options
from .._spec.target import ARITHMETIC_ERROR, Target
from .._spectrum import group_delay
from . import direct, fft, magnitude
from .protocol import Structure

#: Up to this order the exchange answers within a few seconds. Beyond it, a window does.
LONGEST_EQUIRIPPLE = 2500
#: The share of each tolerance that a search aims at: the next, if verification finds a miss.
AIMS = (0.995, 0.9, 0.7)
#: Before those: a floor so low that it adds only 0.1% to the stopband, and so costs no taps.
LOW_FLOOR_SHARE, LOW_FLOOR_AIM = 0.045, 0.997
#: A short lowpass whose delay is more than this share of the linear-phase one's is sharpened, to
#: each of these shares of its transition band in turn.
PROMPT, LONGEST_SHARPENED = 0.24, 700
TRANSITION_SHARES = (0.85, 0.7, 0.55, 0.4)


@dataclass(frozen=True)
class MinimumPhase(Layout):
    """A direct-form filter with `order` + 1 taps, and all its zeros inside the unit circle.

    Args:
        order: Below 131,072.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    structure = "direct"

    def __post_init__(self) -> None:
        self._set(order=integer("order", self.order, 0, cepstrum.MOST_TAPS - 1))

    @property
    def filter_order(self) -> int:
        return self.order


def _least_tolerance(target: Target) -> float:
    return min(
        band.tolerance * (min(band.curve.gains) if band.curve else 1) for band in target.bands
    )


def _linear_target(spec: Spec, aim: float) -> Target:
    """For the linear-phase filter whose magnitude is taken, with room for the floor."""
    assert spec.target
    target = spec.target.tightened(aim, ARITHMETIC_ERROR)
    bands = (
        band if band.gain else replace(band, tolerance=band.tolerance * cepstrum.STOPBAND_SHARE)
        for band in target.bands
    )
    return replace(target, bands=tuple(bands))


def _shortest_linear(target: Target) -> Array:
    if target.passband.curve:
        return magnitude.shortest_taps(target)
    if target.plain_order > LONGEST_EQUIRIPPLE:
        return fft.windowed_taps(target, fft.shortest_window(target))
    return direct.STRUCTURE.fewest(target).program.impulse_response()


def _finish(spec: Spec, linear: Array, floor_share: float = cepstrum.FLOOR_SHARE) -> Blueprint:
    assert spec.target
    layout, band = MinimumPhase(len(linear) - 1), spec.target.passband
    taps = cepstrum.minimum_phase(linear, floor_share * _least_tolerance(spec.target))
    [delay] = group_delay(taps, np.array([(band.low + band.high) / 2]))
    description = Description(fir_program(term(0, taps)).rounded())
    # A rising gain can lead its input, but no tag can.
    return Blueprint(spec, description, layout, max(round(delay, 3), 0), len(taps), layout.order)


def _sharpened(spec: Spec, target: Target) -> Iterator[Blueprint]:
    """A lowpass's delay falls as its cutoff rises, so more taps can buy less of it."""
    passband, stopband = target.bands
    for share in TRANSITION_SHARES:
        edge = stopband.low - share * (stopband.low - passband.high)
        yield _finish(
            spec, _shortest_linear(replace(target, bands=(replace(passband, high=edge), stopband)))
        )


class _MinimumPhase(Structure):
    name = MinimumPhase.structure
    layouts = (MinimumPhase, direct.Direct)
    responses = tuple(each for each in PHASED if each not in CONVERSIONS)
    phases = ("minimum",)
    layout_advice = "Raise the order, widen the transition band, lower the attenuation"
    search_advice = "Widen the transition band, lower the attenuation"

    def check(self, spec: Spec, options: Options) -> None:
        assert spec.target
        if spec.target.passband.curve:
            magnitude.STRUCTURE.check(spec, options)
        elif spec.target.plain_order > LONGEST_EQUIRIPPLE:
            order = fft.window_order(spec.target)
            if order > 0.9 * cepstrum.MOST_TAPS and not isinstance(options.structure, Layout):
                raise DesignError(
                    f"this spec needs about {order:.3g} taps, and minimum phase holds to "
                    f"{cepstrum.MOST_TAPS}; widen the transition band, or use a converter"
                )

    def search(self, spec: Spec, options: Options) -> Blueprint:
        assert spec.target
        linear = _shortest_linear(spec.target.tightened(LOW_FLOOR_AIM, ARITHMETIC_ERROR))
        found = _finish(spec, linear, LOW_FLOOR_SHARE)
        aims, aim = iter(AIMS), AIMS[0]
        while not found.meets_spec and (aim := next(aims, 0)):
            found = _finish(spec, _shortest_linear(_linear_target(spec, aim)))
        if not found.meets_spec or spec.response != "lowpass" or found.order > LONGEST_SHARPENED:
            return found
        prompt = min(PROMPT * found.order / 2, spec.max_latency)
        candidates = chain([found], _sharpened(spec, _linear_target(spec, aim)))
        return next((x for x in candidates if x.meets_spec and x.latency <= prompt), found)

    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        target, order = _linear_target(spec, 1), layout.filter_order
        if order > LONGEST_EQUIRIPPLE and not target.passband.curve:
            return _finish(spec, fft.windowed_taps(target, order))
        linear = direct.STRUCTURE.fit(direct.Direct(order), target)
        return _finish(spec, linear.program.impulse_response())


STRUCTURE = _MinimumPhase()
