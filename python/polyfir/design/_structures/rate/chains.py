# SPDX-License-Identifier: GPL-3.0-or-later
"""The chains that could make a conversion, each with its cost and its latency.

    a ladder down -> [fractional stage] -> the sharp stage -> [fractional stage] -> a ladder up

Only the sharp stage has the spec's edges, and it runs near the lowest rate that holds them. There
is at most one fractional stage, and it is a B-spline, with knots at the sharp stage's rate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..._description.program import MOST_PHASES
from .. import cost
from . import bsplines
from .ladder import Ladder, Ladders, round_factors
from .multiband import Band
from .sharp import Goal, delay_of, order_of

#: The shares of the stopband's tolerance. A tone is aliased by one stage of the front alone, so
#: each may take nearly all. The images of every other stage add up: 0.4 + 0.35 + 0.2 < 1.
FRONT_SHARE, BACK_SHARE, FRACTIONAL_SHARE, STRAIGHT_LINE_SHARE = 0.95, 0.4, 0.35, 0.2
#: A multiband filter uses all of its share, so it leaves room for the droop of the stages before.
MULTIBAND_FRONT_SHARE = 0.85
#: In nepers. Deeper than this, the sharp stage cannot lift the passband again: exp(-3.3) is about
#: its LEAST_GAIN.
DEEPEST_DROOP = 3.3
#: What float32 taps leave in a stopband. Undoing a droop d lifts it by exp(d), so
#: d <= ln(leak / ROUNDING_NOISE).
ROUNDING_NOISE = 1e-7
#: Of the passband's tolerance, the most that a trim's drift may take.
DRIFT_SHARE = 0.3
#: The sharp stage's rate, in stop edges, when it is free to be chosen. Below the first no B-spline
#: holds its images down. Its cost grows as the square of its rate, so above the second it never
#: pays.
FEWEST_STOP_EDGES, MOST_SHARP_STOP_EDGES = 1 / bsplines.WIDEST_BAND, 14
#: The sharp stage's own changes of rate, as up and down.
SHARP_CHANGES = [(1, 1), *((up, 1) for up in (2, 3, 4)), *((1, down) for down in range(2, 8))]
#: Of a whole ratio's divisors, the sharp stage also tries these many smallest, which serve a
#: ratio with only large primes; and these many largest, which give the least latency.
SMALL_DIVISORS, LARGE_DIVISORS = 4, 2
#: How many factors are tried across a ladder's range, and beside a fractional stage before the
#: sharp one and after it. The cost is flat near its least, so more would only slow the search.
LADDER_TRIES, TRIES_BEFORE, TRIES_AFTER = 9, 6, 7
#: A fractional stage changes the rate up to this many times, since a ladder does the rest for
#: less. After the sharp stage it may also go this far the other way.
USUAL_RATIO, OVERSHOOT = 4, 1.2
#: The most that it ever does. Its rows are as many times longer.
STEEPEST_RATIO = 48
#: Of a ratio's terms, for a table with a row for each phase. A larger one leaves the cache.
MOST_EXACT = 640
#: Of a table that is interpolated: fewer phases, or fewer sums, have corners that straight lines
#: miss.
FEWEST_PHASES, FEWEST_SUMS = 16, 3
#: The largest factor that is run as folded filters, each with a delay line of its own.
MOST_FOLDED = 16
#: An estimate of the sharp stage's order may be this much of the truth.
ESTIMATE_SHARE = 0.9
#: So that a rate which just holds the edges is not lost to rounding.
ROUNDED_UP = 1 + 1e-12


@dataclass(frozen=True)
class Fractional:
    """The stage whose ratio is no whole number: a B-spline, read between its knots."""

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
    """The sharp stage changes the rate by up / down, as folded filters or as plain sums."""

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
        rate, out = float(in_rate), float(goal.out_rate) * (1 - goal.trim)
        self._fronts = Ladders(
            Band(goal.pass_edge / rate, goal.stop_edge / rate, added=False),
            (FRONT_SHARE if goal.b_splines else MULTIBAND_FRONT_SHARE) * goal.leak,
            lambda factor, taps, first: cost.decimator(factor, taps, tuned and first),
            goal.b_splines,
        )
        self._backs = Ladders(
            Band(goal.pass_edge / out, goal.stop_edge / out, added=True),
            BACK_SHARE * goal.leak,
            lambda factor, taps, _: cost.interpolator(factor, taps),
            goal.b_splines,
        )

    def _factors(self, rate: Fraction) -> list[int]:
        """That take a rate to where the sharp stage could run."""
        stops = float(rate) / self._goal.stop_edge
        least, most = stops / MOST_SHARP_STOP_EDGES, stops / FEWEST_STOP_EDGES
        return sorted({1, *round_factors(least, most, LADDER_TRIES)})

    def __iter__(self) -> Iterator[Chain]:
        return filter(None, (self._chain(*shape) for shape in sorted(set(self._shapes()), key=str)))

    def _shapes(self) -> Iterator[tuple[int, int, int, int, bool | None]]:
        """The factors of the front, the sharp stage and the back; and whether a fractional
        stage comes first, last or, for None, not at all."""
        in_rate, out_rate = self._in_rate, self._goal.out_rate
        ratio = out_rate / in_rate
        changes = list(SHARP_CHANGES)
        if 1 in (ratio.numerator, ratio.denominator):
            whole = max(ratio.numerator, ratio.denominator)
            parts = [each for each in range(5, min(whole, MOST_PHASES) + 1) if whole % each == 0]
            chosen = parts[:SMALL_DIVISORS] + parts[-LARGE_DIVISORS:]
            changes += [(each, 1) if ratio > 1 else (1, each) for each in chosen]
        for up, down in changes:
            for back in self._factors(out_rate):
                front = in_rate * back * up / (out_rate * down)
                if front.denominator == 1:
                    yield int(front), up, down, back, None
                near = round_factors(float(front) / USUAL_RATIO, float(front), TRIES_BEFORE)
                for each in {int(front), *near}:
                    yield each, up, down, back, True
            for first in self._factors(in_rate):
                rest = out_rate * first * down / (in_rate * up)
                if rest.denominator == 1:
                    yield first, up, down, int(rest), None
                # Under a trim, the fractional stage may have to do more, for less drift.
                least = float(rest) / (STEEPEST_RATIO if self._goal.trim else USUAL_RATIO)
                for each in {1, *round_factors(least, OVERSHOOT * float(rest), TRIES_AFTER)}:
                    yield first, up, down, each, False

    def _chain(
        self, before: int, up: int, down: int, after: int, first: bool | None
    ) -> Chain | None:
        """One of `_shapes`, if it can meet the goal."""
        goal = self._goal
        if before < 1 or (first is None and goal.trim):
            return None
        in_rate, out_rate = float(self._in_rate), float(goal.out_rate)
        # The sharp stage's rates: of its input, of its output, and of its taps.
        entry = out_rate / after * down / up if first else in_rate / before
        leaving, fast = entry * up / down, entry * up
        if min(entry, leaving) * ROUNDED_UP < goal.pass_edge + goal.stop_edge:
            return None
        if not (edges := goal.within_trim() if first else goal):
            return None
        order = order_of(edges, fast, up)
        if (
            order > ESTIMATE_SHARE * goal.most_order
            or not (front := self._fronts(before))
            or not (back := self._backs(after))
        ):
            return None

        # The sharp stage's cost, for a sample at its lower rate, in each of its two forms.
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
        # square of the frequency: d(f / (1 - trim)) - d(f) = d(f) ((1 - trim)^-2 - 1).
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
        tolerance = FRACTIONAL_SHARE / (1 + first) * goal.leak
        moves = 2 * goal.trim * first  # As far as a trim moves the images, against zeros that stay.
        zeros = bsplines.zeros_for(
            math.inf, goal.pass_edge / knots + moves, goal.stop_edge / knots + moves, tolerance
        )
        if not zeros or exact:
            return zeros and Fractional(first, ratio, zeros, 0)  # type: ignore[return-value]
        # Straight lines between P phases stray by (pi f / P)^2 / 3 of a tone at f cycles a sample.
        # The images stray too, and the sharp stage lifts all that by its inverse of the droop.
        # Before it, no filter has narrowed the band, and the B-spline passes a quarter of its rate.
        highest = max(goal.stop_edge, knots / 4) if first else goal.stop_edge
        band = highest / (knots / float(ratio) if first else knots)
        least = math.pi * band / math.sqrt(3 * STRAIGHT_LINE_SHARE * goal.leak / (1 + first))
        phases = max(1 << max(math.ceil(math.log2(least)), 0), FEWEST_PHASES)
        # Before the sharp stage, each phase's rounding is bounded apart, and they add up.
        if first and ROUNDING_NOISE * math.sqrt(phases) > goal.leak:
            return None
        zeros += (0.0,) * (FEWEST_SUMS - len(zeros))
        return Fractional(first, ratio, zeros, phases) if phases <= MOST_PHASES else None
