# SPDX-License-Identifier: GPL-3.0-or-later
"""The chains that could make a conversion, each with its cost and its latency.

    a ladder down -> [fractional stage] -> the sharp stage -> [fractional stage] -> a ladder up

Only the sharp stage has the spec's edges, and it runs near the lowest rate that holds them. There
is at most one fractional stage, and it is a B-spline, with knots at the sharp stage's rate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from ..._description import costs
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


class Place(Enum):
    """Of the fractional stage."""

    NOWHERE, BEFORE_SHARP, AFTER_SHARP = None, True, False


class Shape(NamedTuple):
    """A chain's changes of rate. The fractional stage makes whatever these leave."""

    front: int  #: The ladder down's factor.
    up: int  #: The sharp stage's two.
    down: int
    back: int  #: The ladder up's.
    fractional: Place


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
        shapes = set()
        for up, down in self._sharp_changes():
            shapes |= {*self._from_the_back(up, down), *self._from_the_front(up, down)}
        # Ties go to the first, so the order must not depend on a set's.
        ordered = sorted(shapes, key=lambda shape: str((*shape[:-1], shape.fractional.value)))
        return filter(None, map(self._chain, ordered))

    def _sharp_changes(self) -> list[tuple[int, int]]:
        ratio = self._goal.out_rate / self._in_rate
        if 1 not in (ratio.numerator, ratio.denominator):
            return SHARP_CHANGES
        whole = max(ratio.numerator, ratio.denominator)
        divisors = [each for each in range(5, min(whole, MOST_PHASES) + 1) if whole % each == 0]
        chosen = divisors[:SMALL_DIVISORS] + divisors[-LARGE_DIVISORS:]
        return SHARP_CHANGES + [(each, 1) if ratio > 1 else (1, each) for each in chosen]

    def _from_the_back(self, up: int, down: int) -> Iterator[Shape]:
        """The output's rate sets the sharp stage's, so a fractional stage comes before it."""
        for back in self._factors(self._goal.out_rate):
            rest = self._in_rate * back * up / (self._goal.out_rate * down)
            if rest.denominator == 1:
                yield Shape(int(rest), up, down, back, Place.NOWHERE)
            near = round_factors(float(rest) / USUAL_RATIO, float(rest), TRIES_BEFORE)
            for front in {int(rest), *near} - {0}:
                yield Shape(front, up, down, back, Place.BEFORE_SHARP)

    def _from_the_front(self, up: int, down: int) -> Iterator[Shape]:
        """The input's rate sets it, so a fractional stage comes after it."""
        for front in self._factors(self._in_rate):
            rest = self._goal.out_rate * front * down / (self._in_rate * up)
            if rest.denominator == 1:
                yield Shape(front, up, down, int(rest), Place.NOWHERE)
            # Under a trim, the fractional stage may have to do more, for less drift.
            least = float(rest) / (STEEPEST_RATIO if self._goal.trim else USUAL_RATIO)
            for back in {1, *round_factors(least, OVERSHOOT * float(rest), TRIES_AFTER)}:
                yield Shape(front, up, down, back, Place.AFTER_SHARP)

    def _chain(self, shape: Shape) -> Chain | None:
        """None if it cannot meet the goal."""
        goal, up, down = self._goal, shape.up, shape.down
        in_rate, out_rate = float(self._in_rate), float(goal.out_rate)
        first = shape.fractional is Place.BEFORE_SHARP
        if goal.trim and shape.fractional is Place.NOWHERE:
            return None  # Only a fractional stage can follow a trim.

        # The sharp stage, at the rates of its input, its output and its taps.
        sharp_in = out_rate / shape.back * down / up if first else in_rate / shape.front
        sharp_out, taps_rate = sharp_in * up / down, sharp_in * up
        lower_rate = min(sharp_in, sharp_out)
        edges = goal.within_trim() if first else goal
        if lower_rate * ROUNDED_UP < goal.pass_edge + goal.stop_edge or not edges:
            return None
        order = order_of(edges, taps_rate, up)
        if order > ESTIMATE_SHARE * goal.most_order:
            return None
        plain, folded = self._sharp_costs(shape, order + 1)

        # The two ladders.
        if not (front := self._fronts(shape.front)) or not (back := self._backs(shape.back)):
            return None
        total = in_rate * front.cost + out_rate * back.cost + lower_rate * min(plain, folded)
        seconds = (front.order / in_rate + back.order / out_rate) / 2
        seconds += delay_of(goal, taps_rate, order) / taps_rate
        front_droop = front.droop(goal.pass_edge / in_rate)
        back_droop = back.droop(goal.pass_edge / out_rate)

        # The fractional stage.
        fractional, spline_droop = None, 0.0
        if shape.fractional is not Place.NOWHERE:
            ratio = goal.out_rate / self._in_rate * Fraction(shape.front * down, up * shape.back)
            knots_rate = sharp_in if first else sharp_out
            if not (fractional := self._fractional(first, ratio, knots_rate)):
                return None
            its_out_rate = sharp_in if first else out_rate / shape.back
            phases = fractional.phases or ratio.numerator
            total += its_out_rate * cost.polyphase(fractional.taps, phases, fractional.phases > 0)
            if self._tunes_at_full_rate(shape) and first:
                total += in_rate * costs.MIX
            seconds += len(fractional.zeros) / knots_rate / 2
            spline_droop = bsplines.droop(len(fractional.zeros), goal.pass_edge / knots_rate)

        # The sharp stage undoes the droop of all the others.
        droop = front_droop + spline_droop + back_droop
        if droop > min(DEEPEST_DROOP, math.log(goal.leak / ROUNDING_NOISE)):
            return None
        # A trim moves those beyond the fractional stage against it, and a droop grows as the
        # square of the frequency: d(f / (1 - trim)) - d(f) = d(f) ((1 - trim)^-2 - 1).
        moved = front_droop + spline_droop if first else back_droop
        drift = moved * ((1 - goal.trim) ** -2 - 1)
        if drift > DRIFT_SHARE * goal.ripple:
            return None
        return Chain(
            front, fractional, up, down, folded < plain, back, total, seconds, droop, drift
        )

    def _tunes_at_full_rate(self, shape: Shape) -> bool:
        """With no ladder to tune in its taps, the next stage must, or else a mixer."""
        return self._tuned and shape.front == 1

    def _sharp_costs(self, shape: Shape, taps: float) -> tuple[float, float]:
        """For a sample at its lower rate: as plain sums, and as a filter for each phase."""
        up, down, tuned = shape.up, shape.down, self._tunes_at_full_rate(shape)
        if up > 1:
            plain = up * down * cost.interpolator(up, taps / up)
        else:
            reads_input = shape.fractional is not Place.BEFORE_SHARP
            plain = down * cost.decimator(down, taps / down, tuned and reads_input)
        if up * down > MOST_FOLDED or self._goal.minimum_phase:
            return plain, math.inf
        return plain, cost.folded(taps, up * down, up > 1) + tuned * down * costs.MIX

    def _fractional(self, first: bool, ratio: Fraction, knots: float) -> Fractional | None:
        """For `knots` samples a second; None if no B-spline will do."""
        goal, terms = self._goal, (ratio.numerator, ratio.denominator)
        exact = max(terms) <= MOST_EXACT and not goal.trim
        is_whole = exact and 1 in terms  # A ladder does that for less.
        if is_whole or not 1 / STEEPEST_RATIO < ratio < STEEPEST_RATIO:
            return None
        # The bound before the sharp stage takes the worst of both sides at once.
        sides = 2 if first else 1
        # A trim then moves the images, against zeros that stay.
        moves = 2 * goal.trim if first else 0
        edges = (goal.pass_edge / knots + moves, goal.stop_edge / knots + moves)
        zeros = bsplines.zeros_for(math.inf, *edges, FRACTIONAL_SHARE / sides * goal.leak)
        if not zeros:
            return None
        if exact:
            return Fractional(first, ratio, zeros, 0)
        # Straight lines between P phases stray by (pi f / P)^2 / 3 of a tone at f cycles a sample.
        # The images stray too, and the sharp stage lifts all that by its inverse of the droop.
        # Before it, no filter has narrowed the band, and the B-spline passes a quarter of its rate.
        highest = max(goal.stop_edge, knots / 4) if first else goal.stop_edge
        band = highest / (knots / float(ratio) if first else knots)
        least = math.pi * band / math.sqrt(3 * STRAIGHT_LINE_SHARE * goal.leak / sides)
        phases = max(1 << max(math.ceil(math.log2(least)), 0), FEWEST_PHASES)
        # Before the sharp stage, each phase's rounding is bounded apart, and they add up.
        if phases > MOST_PHASES or (first and ROUNDING_NOISE * math.sqrt(phases) > goal.leak):
            return None
        return Fractional(first, ratio, zeros + (0.0,) * (FEWEST_SUMS - len(zeros)), phases)
