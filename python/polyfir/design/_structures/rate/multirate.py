# SPDX-License-Identifier: GPL-3.0-or-later
"""A narrow filter at a low rate, after L. Rabiner and R. Crochiere: choosing its stages.

down_and_up.py builds them, and bounds their aliases. That bound is held under what the first
promise allows.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline

from ..._base import MAX_ORDER, Array, DesignError, Unsuited, integer, integers
from ..._blueprint import ALIASES_ALLOWED
from ..._description import costs
from ..._description.converter import Step
from ..._solvers.remez import remez
from ..._spec.options import Layout
from ..._spec.target import Target
from ..._spectrum import mirrored
from .. import cost
from ..direct import MAX_DIRECT_ORDER
from ..narrowband import Narrowband, complemented
from ..selective import RESPONSES, Realization, Selective
from . import bsplines, down_and_up, multiband, sharp
from .down_and_up import RungTaps
from .ladder import LARGEST_RUNG, Ladder, Ladders, round_factors

#: The gains of any one alias that a search aims at in turn, over the bound on them all.
ALIAS_SHARES = (0.25, 0.16, 0.08, 0.02, 0.005)
#: Aliases may take this share of the tightest tolerance,
TOLERANCE_SHARE = 0.1
#: and no less than this is of use, since float32 taps are rounded by about as much.
LEAST_BOUND = 4e-7
#: The low rate is no more than this many stop edges. F would else be longer for no gain.
MOST_STOP_EDGES = 40
#: With less, a filter so long that it must be windowed is no faster than fast convolution.
FACTOR_WORTH_A_WINDOW = 8
#: F's gain beyond its stop edge need be no smaller than this share of the stopband's tolerance.
DEEPEST = 0.003
#: "auto" counts the cost this many times, so that a near tie goes to a structure with no aliases.
ALIAS_WEIGHT = 1.1
#: The passes that each of a bandpass's real filters adds, to copy its input and to sum its output.
JOINING = 1.5
#: The cost grows as this power of the whole factor, since slow stages get few samples at a time.
SHORT_TILES = 0.02


@dataclass(frozen=True)
class Multirate(Layout):
    """A filter of `order` at a low rate, between stages that lower the rate and raise it again.

    Args:
        order: Of the filter at the low rate; a differentiator's includes its difference.
        factors: Of each stage, from the full rate down; each from 2 to 128.
        sums: The running sums in each stage, which is a B-spline; from 1 to 14.
        multiband: If true, each stage is instead the best filter with `sums` taps in each phase.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    factors: tuple[int, ...]
    sums: tuple[int, ...]
    multiband: bool = False
    structure = "multirate"

    def __post_init__(self) -> None:
        self._set(
            order=integer("order", self.order, 0, MAX_ORDER),
            factors=integers("factors", self.factors, 2, LARGEST_RUNG),
            sums=integers("sums", self.sums, 1, bsplines.MOST_SUMS),
            multiband=bool(self.multiband),
        )
        if not 0 < len(self.factors) == len(self.sums):
            raise ValueError("factors and sums must list the same stages, and one at least")
        integer("the order of the whole filter", self.filter_order, 1, MAX_ORDER)

    @property
    def filter_order(self) -> int:
        order = self.order
        for factor, sums in zip(self.factors[::-1], self.sums[::-1], strict=True):
            own = sums * factor - (1 if self.multiband else sums)
            order = factor * order + 2 * own
        return order

    def _solve(self, target: Target) -> Realization:
        form = Narrowband.of(target)
        rungs, least = self._rungs(form), _differences(form)
        order = integer("order", self.order, least, MAX_DIRECT_ORDER) - least
        mask = _problem(form, rungs, ALIAS_SHARES[0]).mask(order)
        return _realize(form, self, rungs, mirrored(remez(mask, order, 1)[0], order, 1))

    def _rungs(self, form: Narrowband) -> list[RungTaps]:
        rungs, whole = [], 1
        for factor, sums in zip(self.factors, self.sums, strict=True):
            whole *= factor
            band = _band(form).at(whole)
            if band.stopband > bsplines.WIDEST_BAND:
                raise DesignError(f"the band is too wide for a rate {whole} times lower")
            if self.multiband:
                taps = multiband.fit(factor, sums * factor, band).taps
            else:
                zeros = bsplines.best_zeros(factor, band.passband, band.stopband, sums)
                taps = bsplines.taps(factor, zeros)
            rungs.append((factor, taps))
        return rungs


def _band(form: Narrowband) -> multiband.Band:
    """In cycles a sample."""
    passband, stopband = form.prototype.bands
    return multiband.Band(passband.high / 2, stopband.low / 2, added=True)


def _differences(form: Narrowband) -> int:
    """A differentiator's F is a lowpass times one difference."""
    return int(form.prototype.bands[0].sloped)


def _bound(form: Narrowband) -> float:
    """On the prototype's aliases."""
    bound = min(ALIASES_ALLOWED / form.branches, TOLERANCE_SHARE * form.prototype.tightest)
    if bound < LEAST_BOUND:
        raise Unsuited("its aliases would take up too much of so tight a tolerance")
    return bound


def _problem(form: Narrowband, rungs: list[RungTaps], share: float) -> sharp.Lowpass:
    """F's mask. Where F stops, it also holds down the last rung's aliases."""
    bound, steps, rate = _bound(form), [], 1.0
    for factor, taps in rungs:
        steps.append(Step(rate, rate / factor, taps, 1))
        rate /= factor
    freqs = np.linspace(0, 1, 513)
    own = np.prod([step.gain(freqs * rate / 2) for step in steps], axis=0)
    alias = np.abs(own * np.prod([step.gain(rate - freqs * rate / 2) for step in steps], axis=0))
    passband, stopband = form.prototype.bands
    leak = stopband.tolerance - bound
    gain = droop = own**2
    floor = form.prototype.floor + bound
    if passband.sloped:  # |1 - z^-L| / L = w sinc(w L / 2 pi), and the ideal is w.
        droop = droop * np.sinc(freqs / 2)
        gain, floor = droop * np.pi * freqs * rate, -1
    room = np.minimum(
        leak / np.maximum(gain, sharp.LEAST_GAIN * gain.max()), share * bound / (alias + 1e-30)
    )
    return sharp.Lowpass(
        (passband.high / rate, stopband.low / rate),
        passband.tolerance - bound,
        lambda at: np.interp(at, freqs, np.maximum(room, DEEPEST * leak)),
        CubicSpline(freqs, droop),  # Straight lines would be out by -100 dB.
        floor,
    )


def _realize(
    form: Narrowband, layout: Multirate, rungs: list[RungTaps], slow: Array
) -> Realization:
    """The layout's order becomes that of `slow`."""
    if _differences(form):
        program, aliases = down_and_up.differentiator(rungs, slow)
    elif form.branches == 2:
        program, aliases = down_and_up.bandpass(rungs, slow, form.centre)
    else:
        program, aliases = down_and_up.lowpass(rungs, slow)
    factors, sums = layout.factors, layout.sums
    products = sum(
        _copies(form, first=i == 0) * (2 * count + _differences(form)) / math.prod(factors[:i])
        for i, count in enumerate(sums)
    )
    slow_share = _copies(form, first=False) * len(slow) / math.prod(factors)
    found = Realization(
        replace(layout, order=len(slow) - 1 + _differences(form)),
        program,
        math.ceil(products + slow_share / 2),
        math.ceil(products + slow_share),
        aliases,
    )
    if form.branches == 1:
        return form.lift(found)
    return complemented(found) if form.complement else found


def _copies(form: Narrowband, first: bool) -> int:
    """The real filters in a stage. A bandpass's taps are complex, and then so is its signal."""
    return form.branches ** (1 if first else 2)


def _choices(
    form: Narrowband, share: float, b_splines: bool = False
) -> list[tuple[float, float, Ladder]]:
    """Each ladder's cost, about the whole filter's order, and itself; the cheapest first."""
    band = _band(form)
    passband, stopband = band.passband, band.stopband
    tolerance = share * _bound(form)

    def rung_cost(factor: int, sums: float, first: bool) -> float:
        both = cost.decimator(factor, sums) + cost.interpolator(factor, sums + _differences(form))
        return _copies(form, first) * (both + (form.branches - 1) * JOINING * costs.STAGE)

    ladders = Ladders(band, tolerance, rung_cost, b_splines)
    found = []
    for whole in round_factors(
        max(1 / stopband / MOST_STOP_EDGES, 2), bsplines.WIDEST_BAND / stopband, 12
    ):
        # A difference at the low rate adds `whole` to the order, which must stay even.
        if (ladder := ladders(whole)) and not (_differences(form) and whole % 2):
            # G^2 is about sinc(x)^(2 sums), with x in units of the low rate.
            edge, midway = np.sinc([passband * whole, 0.5]) ** (2 * ladder.rungs[-1].sums)
            if edge < 2 * sharp.LEAST_GAIN:
                continue
            ripple, leak = (band.tolerance for band in form.prototype.transitions[0])
            order = sharp.order_for(
                2 * (stopband - passband) * whole, ripple, min(leak, tolerance / midway)
            )
            if order > sharp.LONGEST_EQUIRIPPLE and whole < FACTOR_WORTH_A_WINDOW:
                continue
            if (length := order * whole + 2 * ladder.order) < 0.95 * MAX_ORDER:
                slow = _copies(form, first=False) * cost.folded(order + 1, 1) / whole
                found.append(((ladder.cost + slow) * whole**SHORT_TILES, length, ladder))
    if not found:
        raise Unsuited("it serves bands that are narrower than about a sixth of the sample rate")
    return sorted(found, key=lambda each: each[0])


def _solved(form: Narrowband, max_latency: float, b_splines: bool) -> Realization:
    """The fastest that looks quick enough, or else the quickest."""
    for share in ALIAS_SHARES:
        choices = _choices(form, share, b_splines)
        in_time = (each for each in choices if each[1] <= 2 * max_latency)
        *_, ladder = next(in_time, min(choices, key=lambda each: each[1]))
        rungs = [(each.factor, each.taps()) for each in ladder.rungs]
        factors = tuple(factor for factor, _ in rungs)
        sums = tuple(
            len(each.zeros) or len(taps) // factor
            for each, (factor, taps) in zip(ladder.rungs, rungs, strict=True)
        )
        layout = Multirate(0, factors, sums, multiband=not b_splines)
        found = _realize(form, layout, rungs, _problem(form, rungs, share).shortest())
        if found.aliases <= form.branches * _bound(form):
            break
    return found


def _fastest(target: Target, max_latency: float = math.inf) -> Realization:
    form, late = Narrowband.of(target), []
    for limit, b_splines in product((max_latency, 0), (False, True)):
        try:
            found = _solved(form, limit, b_splines)
        except Unsuited:
            if b_splines:
                raise
            continue  # A B-spline may still serve, where the other would droop too far.
        if found.layout.filter_order <= 2 * max_latency:
            return found
        late.append(found)
    return min(late[-2:], key=lambda each: each.layout.filter_order)


def _estimate(target: Target) -> float:
    form = Narrowband.of(target)
    cheapest, *_ = _choices(form, ALIAS_SHARES[0])[0]
    return ALIAS_WEIGHT * (cheapest + _differences(form) * cost.fir(1))


STRUCTURE = Selective(
    "multirate",
    (Multirate,),
    fit=Multirate._solve,
    estimate=_estimate,
    fastest=_fastest,
    fewest=_fastest,
    count=None,
    responses=tuple(each for each in RESPONSES if each != "hilbert"),
    fastest_within=_fastest,
)
