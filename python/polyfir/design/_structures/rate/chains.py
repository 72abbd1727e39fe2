# SPDX-License-Identifier: GPL-3.0-or-later
"""The chains that could make a conversion, each with its cost and its latency.

    splines down -> [fractional stage] -> the sharp stage -> [fractional stage] -> splines up

Only the sharp stage has the spec's edges, and it runs near the lowest rate that holds them. There
is at most one fractional stage, and it is a spline too, whose knots are at the sharp stage's rate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..._description.program import MOST_PHASES
from .. import cost
from . import bsplines
from .ladder import Ladder, Ladders, round_factors
from .sharp import Goal, delay_of, order_of

#: The shares of the stopband's tolerance. A tone is aliased by one stage of the front alone, but
#: the images of every other stage add up.
FRONT_SHARE, BACK_SHARE, FRACTIONAL_SHARE, STRAIGHT_LINE_SHARE = 0.95, 0.4, 0.35, 0.2
#: In nepers. Deeper than this, the sharp stage cannot lift the passband again.
DEEPEST_DROOP = 3.3
#: What float32 taps leave in a stopband. Undoing a droop lifts it as much.
ROUNDING_NOISE = 1e-7
#: Of the passband's tolerance, the most that a trim's drift may take.
DRIFT_SHARE = 0.3
#: The sharp stage's rate, in stop edges, when it is free to be chosen.
LOWEST_RATE, HIGHEST_RATE = 1 / bsplines.WIDEST_BAND, 14
#: The sharp stage's own changes of rate, as up and down.
SHARP_CHANGES = [(1, 1), *((up, 1) for up in (2, 3, 4)), *((1, down) for down in range(2, 8))]
#: Of an exact table's phases, and of its taps a sum.
MOST_EXACT = 640
#: Of a fractional stage.
STEEPEST_RATIO = 48
MOST_FOLDED = 16


@dataclass(frozen=True)
class Fractional:
    #: Whether it comes before the sharp stage.
    first: bool
    ratio: Fraction
    zeros: bsplines.Zeros
    #: Of a table that is interpolated, or 0 for an exact one.
    phases: int

    @property
    def taps(self) -> float:
        """For each output."""
        return len(self.zeros) / (float(self.ratio) if self.first else 1)


@dataclass(frozen=True)
class Chain:
    front: Ladder
    fractional: Fractional | None
    up: int
    down: int
    folded: bool
    back: Ladder
    #: In cycles for eight seconds of one channel.
    cost: float
    #: About its latency.
    seconds: float
    #: In nepers at the pass edge, of all but the sharp stage.
    droop: float
    #: The passband's error that a trim adds.
    drift: float


class Chains:
    """From `in_rate`, which may be that of a bank's bins, to the goal's output."""

    def __init__(self, goal: Goal, in_rate: Fraction, tuned: bool):
        self._goal, self._in_rate, self._tuned = goal, in_rate, tuned
        rate, out = float(in_rate), float(goal.out_rate)
        self._fronts = Ladders(
            lambda factor, whole: self._zeros(factor, rate / whole, FRONT_SHARE),
            lambda factor, sums, first: cost.decimator(factor, sums, tuned and first),
        )
        self._backs = Ladders(
            lambda factor, whole: self._zeros(factor, out * (1 - goal.trim) / whole, BACK_SHARE),
            lambda factor, sums, _: cost.interpolator(factor, sums),
        )

    def _zeros(
        self, factor: float, knots: float, share: float, moves: float = 0
    ) -> bsplines.Zeros | None:
        """`moves` is how far a trim may move the images, against zeros that stay."""
        goal = self._goal
        edges = (edge / knots + moves for edge in (goal.pass_edge, goal.stop_edge))
        return bsplines.zeros_for(factor, *edges, share * goal.leak)  # type: ignore[call-arg]

    def _factors(self, rate: Fraction) -> list[int]:
        """That take a rate to where the sharp stage could run."""
        stops = float(rate) / self._goal.stop_edge
        return sorted({1, *round_factors(stops / HIGHEST_RATE, stops / LOWEST_RATE, 9)})

    def __iter__(self) -> Iterator[Chain]:
        return filter(None, (self._chain(*shape) for shape in sorted(set(self._shapes()), key=str)))

    def _shapes(self) -> Iterator[tuple[int, int, int, int, bool | None]]:
        """The factors of the front, the sharp stage and the back; and whether a fractional
        stage comes first, last or, for None, not at all."""
        in_rate, out_rate = self._in_rate, self._goal.out_rate
        ratio = out_rate / in_rate
        changes = list(SHARP_CHANGES)
        if 1 in (ratio.numerator, ratio.denominator):  # A large prime, or the least latency.
            whole = max(ratio.numerator, ratio.denominator)
            parts = [each for each in range(5, min(whole, MOST_PHASES) + 1) if whole % each == 0]
            changes += [(each, 1) if ratio > 1 else (1, each) for each in parts[:4] + parts[-2:]]
        for up, down in changes:
            for back in self._factors(out_rate):
                front = in_rate * back * up / (out_rate * down)
                if front.denominator == 1:
                    yield int(front), up, down, back, None
                for each in {int(front), *round_factors(float(front) / 4, float(front), 6)}:
                    yield each, up, down, back, True
            for first in self._factors(in_rate):
                rest = out_rate * first * down / (in_rate * up)
                if rest.denominator == 1:
                    yield first, up, down, int(rest), None
                # Under a trim, the fractional stage may have to do more, for less drift.
                least = float(rest) / (STEEPEST_RATIO if self._goal.trim else 4)
                for each in {1, *round_factors(least, 1.2 * float(rest), 7)}:
                    yield first, up, down, each, False

    def _chain(
        self, before: int, up: int, down: int, after: int, first: bool | None
    ) -> Chain | None:
        goal = self._goal
        if before < 1 or (first is None and goal.trim):
            return None
        in_rate, out_rate = float(self._in_rate), float(goal.out_rate)
        entry = out_rate / after * down / up if first else in_rate / before
        leaving, fast = entry * up / down, entry * up
        if min(entry, leaving) * (1 + 1e-12) < goal.pass_edge + goal.stop_edge:
            return None
        if not (edges := goal.within_trim() if first else goal):
            return None
        order = order_of(edges, fast, up)
        if (
            order > 0.9 * goal.most_order
            or not (front := self._fronts(before))
            or not (back := self._backs(after))
        ):
            return None

        factor = up * down
        tuned = self._tuned and before == 1
        plain = factor * (
            cost.interpolator(up, (order + 1) / up)
            if up > 1
            else cost.decimator(down, (order + 1) / down, tuned and not first)
        )
        folded = cost.folded(order + 1, factor, up > 1) + tuned * down * cost.MIX
        if factor > MOST_FOLDED or goal.minimum_phase:
            folded = math.inf
        total = (
            in_rate * front.cost + out_rate * back.cost + min(entry, leaving) * min(plain, folded)
        )
        seconds = (front.order / in_rate + back.order / out_rate) / 2
        seconds += delay_of(goal, fast, order) / fast

        fractional = None
        if first is not None:
            ratio = goal.out_rate / self._in_rate * Fraction(before * down, up * after)
            knots = entry if first else leaving
            if not (fractional := self._fractional(first, ratio, knots)):
                return None
            outputs = entry if first else out_rate / after
            phases = fractional.phases or ratio.numerator
            total += outputs * cost.polyphase(fractional.taps, phases, fractional.phases > 0)
            total += (tuned and first) * in_rate * cost.MIX
            seconds += len(fractional.zeros) / knots / 2
        # The sharp stage undoes the droop of those before it and of those after it.
        before_it = front.droop(goal.pass_edge / in_rate)
        after_it = back.droop(goal.pass_edge / out_rate)
        between = bsplines.droop(len(fractional.zeros), goal.pass_edge / knots) if fractional else 0
        droop = before_it + between + after_it
        if droop > min(DEEPEST_DROOP, math.log(goal.leak / ROUNDING_NOISE)):
            return None
        # A trim moves those beyond the fractional stage against it, and a droop grows as the
        # square of the frequency.
        drift = (before_it + between if first else after_it) * ((1 - goal.trim) ** -2 - 1)
        if drift > DRIFT_SHARE * goal.ripple:
            return None
        return Chain(
            front, fractional, up, down, folded < plain, back, total, seconds, droop, drift
        )

    def _fractional(self, first: bool, ratio: Fraction, knots: float) -> Fractional | None:
        goal = self._goal
        exact = max(ratio.numerator, ratio.denominator) <= MOST_EXACT and not goal.trim
        if (
            exact and 1 in (ratio.numerator, ratio.denominator)
        ) or not 1 / STEEPEST_RATIO < ratio < STEEPEST_RATIO:
            return None
        # The bound before the sharp stage takes the worst of both sides at once.
        zeros = self._zeros(math.inf, knots, FRACTIONAL_SHARE / (1 + first), 2 * goal.trim * first)
        if not zeros or exact:
            return zeros and Fractional(first, ratio, zeros, 0)  # type: ignore[return-value]
        # Straight lines between P phases stray by (pi f / P)^2 / 3 of a tone at f cycles a sample.
        # The images stray too, and the sharp stage lifts all that by its inverse of the droop.
        band = max(goal.stop_edge, knots / 4 if first else 0) / (
            knots / float(ratio) if first else knots
        )
        least = math.pi * band / math.sqrt(3 * STRAIGHT_LINE_SHARE * goal.leak / (1 + first))
        phases = 1 << max(math.ceil(math.log2(least)), 4)
        # Before the sharp stage, each phase's rounding is bounded apart, and they add up.
        if first and ROUNDING_NOISE * math.sqrt(phases) > goal.leak:
            return None
        if len(zeros) < 3:  # Corners would stray further than that.
            zeros = (*zeros, 0.0, 0.0)[:3]
        return Fractional(first, ratio, zeros, phases) if phases <= MOST_PHASES else None
