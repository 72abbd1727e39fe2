# SPDX-License-Identifier: GPL-3.0-or-later
"""A narrow filter at a low rate: splines G down by L, a short filter F, and G up again.

After L. Rabiner and R. Crochiere. The result differs from the time-invariant G(z) F(z^L) G(z)
only by aliases. An output of phase p has its own impulse response h_p, so for any input x

    |output - (h * x)| <= max|x| times the largest over p of the sum over n of |h_p[n] - h[n]|,

and that sum is computed and held under what the first promise allows.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._base import MAX_ORDER, Array, DesignError, Unsuited, integer, integers
from ..._blueprint import ALIASES_ALLOWED
from ..._description.converter import Step
from ..._description.program import Builder, Resample, term
from ..._solvers.remez import remez
from ..._spec.options import Layout
from ..._spec.target import Target
from ..._spectrum import mirrored
from .. import cost
from ..direct import MAX_DIRECT_ORDER
from ..narrowband import Narrowband
from ..selective import Realization, Selective
from . import bsplines, sharp
from .ladder import LARGEST_RUNG, Ladders, Rung, round_factors

#: The gains of any one alias that a search aims at in turn, over the bound on them all.
ALIAS_SHARES = (0.25, 0.08, 0.02, 0.005)
#: Aliases may take this share of the tightest tolerance,
TOLERANCE_SHARE = 0.1
#: and no less than this is of use, since float32 taps are rounded by about as much.
LEAST_BOUND = 4e-7
#: What rounding the taps of a spline that raises the rate to float32 may add to the bound.
ROUNDING = 6e-8
#: The low rate is no more than this many stop edges.
HIGHEST_RATE = 40
#: With less, a filter so long that it must be windowed is no faster than fast convolution.
FACTOR_WORTH_A_WINDOW = 8
#: F's gain beyond its stop edge need be no smaller than this share of the stopband's tolerance.
DEEPEST = 0.003


@dataclass(frozen=True)
class Multirate(Layout):
    """A filter of `order` at a low rate, between splines that lower the rate and raise it again.

    Args:
        order: Of the filter at the low rate.
        factors: Of each spline, from the full rate down; each from 2 to 128.
        sums: The running sums in each spline, from 1 to 14.

    Raises:
        ValueError: If a field is out of range.
    """

    order: int
    factors: tuple[int, ...]
    sums: tuple[int, ...]
    structure = "multirate"

    def __post_init__(self) -> None:
        self._set(
            order=integer("order", self.order, 0, MAX_ORDER),
            factors=integers("factors", self.factors, 2, LARGEST_RUNG),
            sums=integers("sums", self.sums, 1, bsplines.MOST_SUMS),
        )
        if not 0 < len(self.factors) == len(self.sums):
            raise ValueError("factors and sums must list the same splines, and one at least")
        integer("the order of the whole filter", self.filter_order, 1, MAX_ORDER)

    @property
    def filter_order(self) -> int:
        order = self.order
        for factor, sums in zip(self.factors[::-1], self.sums[::-1], strict=True):
            order = factor * order + 2 * sums * (factor - 1)
        return order

    def _solve(self, target: Target) -> Realization:
        integer("order", self.order, 0, MAX_DIRECT_ORDER)
        form, rungs, whole = Narrowband.of(target), [], 1
        edges = _edges(form.prototype)
        for factor, sums in zip(self.factors, self.sums, strict=True):
            whole *= factor
            if edges[1] * whole > bsplines.WIDEST_BAND:
                raise DesignError(f"the band is too wide for a rate {whole} times lower")
            rungs.append(
                Rung(factor, bsplines.best_zeros(factor, edges[0] * whole, edges[1] * whole, sums))
            )
        mask = _problem(form, tuple(rungs), ALIAS_SHARES[0]).mask(self.order)
        return form.lift(
            _realize(tuple(rungs), mirrored(remez(mask, self.order, 1)[0], self.order, 1))
        )


def _edges(prototype: Target) -> tuple[float, float]:
    """In cycles a sample."""
    return prototype.bands[0].high / 2, prototype.bands[1].low / 2


def _bound(form: Narrowband) -> float:
    """On the prototype's aliases."""
    bound = min(ALIASES_ALLOWED / form.branches, TOLERANCE_SHARE * form.prototype.tightest)
    if bound < LEAST_BOUND:
        raise Unsuited("its aliases would take up too much of so tight a tolerance")
    return bound


def _problem(form: Narrowband, rungs: tuple[Rung, ...], share: float) -> sharp.Lowpass:
    """F's mask. Where F stops, it also holds down the last spline's aliases."""
    bound, steps, rate = _bound(form), [], 1.0
    for rung in rungs:
        steps.append(Step(rate, rate / rung.factor, rung.down(0).taps, 1))
        rate /= rung.factor
    freqs = np.linspace(0, 1, 513)
    own = np.prod([step.gain(freqs * rate / 2) for step in steps], axis=0)
    alias = np.abs(own * np.prod([step.gain(rate - freqs * rate / 2) for step in steps], axis=0))
    passband, stopband = form.prototype.bands
    leak = stopband.tolerance - bound
    room = np.minimum(leak / np.maximum(own**2, sharp.LEAST_GAIN), share * bound / (alias + 1e-30))
    return sharp.Lowpass(
        (passband.high / rate, stopband.low / rate),
        passband.tolerance - bound,
        lambda at: np.interp(at, freqs, np.maximum(room, DEEPEST * leak)),
        lambda at: np.interp(at, freqs, own**2),
        form.prototype.floor + bound,
    )


def _aliases(spline: Resample, inner: Array) -> tuple[Array, float]:
    """h for one spline around `inner`, which is time-invariant; and the bound on its aliases.

    With c = g * inner(z^L), an output of phase p has h_p[n] = L sum of g[kL + p] c[n - kL - p].
    """
    factor = spline.down
    phases = np.pad(spline.taps, (0, -len(spline.taps) % factor)).reshape(-1, factor)
    rows = np.stack([np.convolve(inner, column) for column in phases.T], axis=1).ravel()
    late = np.stack(
        [np.pad(rows, (k * factor, (len(phases) - k) * factor)) for k in range(len(phases))]
    )

    def response(phase: int) -> Array:
        return np.roll(factor * phases[:, phase] @ late, phase)

    whole = sum(response(phase) for phase in range(factor)) / factor
    assert isinstance(whole, np.ndarray)
    return whole, max(float(np.abs(response(phase) - whole).sum()) for phase in range(factor))


def alias_bound(splines: list[Resample], slow: Array) -> float:
    """From the inside out: what is inside a spline errs by its own bound, times the spline's
    largest gain on the way down and on the way up."""
    bound, inner = 0.0, slow
    for spline in reversed(splines):
        sizes = np.abs(spline.taps)
        gain = (
            sizes.sum()
            * spline.down
            * max(sizes[p :: spline.down].sum() for p in range(spline.down))
        )
        inner, own = _aliases(spline, inner)
        bound = own + gain * bound
    return bound


def _realize(rungs: tuple[Rung, ...], slow: Array) -> Realization:
    build, node = Builder(), 0
    for rung in rungs:
        node = build.add(rung.down(node))
    node = build.fir(term(node, slow))
    splines = [
        stage for stage in build.finish(node).rounded().stages if isinstance(stage, Resample)
    ]
    for spline in reversed(splines):  # The same taps, so that the phase is linear.
        node = build.add(Resample(node, spline.down, 1, spline.down * spline.taps))
    factors, sums = tuple(rung.factor for rung in rungs), tuple(len(rung.zeros) for rung in rungs)
    products = sum(2 * count / math.prod(factors[:i]) for i, count in enumerate(sums))
    slow_share = len(slow) / math.prod(factors)
    return Realization(
        Multirate(len(slow) - 1, factors, sums),
        build.finish(node),
        math.ceil(products + slow_share / 2),
        math.ceil(products + slow_share),
        alias_bound(splines, slow) + ROUNDING * len(splines),
    )


def _choices(form: Narrowband, share: float) -> list[tuple[float, float, tuple[Rung, ...]]]:
    """Each ladder's cost, about the whole filter's order, and its rungs; the cheapest first."""
    passband, stopband = _edges(form.prototype)
    tolerance = share * _bound(form)
    ladders = Ladders(
        lambda factor, whole: bsplines.zeros_for(
            factor, passband * whole, stopband * whole, tolerance
        ),
        lambda factor, sums, _: cost.decimator(factor, sums) + cost.interpolator(factor, sums),
    )
    found = []
    for whole in round_factors(
        max(1 / stopband / HIGHEST_RATE, 2), bsplines.WIDEST_BAND / stopband, 12
    ):
        if ladder := ladders(whole):
            midway = (2 / math.pi) ** (2 * len(ladder.rungs[-1].zeros))  # G^2 at half the low rate.
            ripple, leak = (band.tolerance for band in form.prototype.bands)
            order = sharp.order_for(
                2 * (stopband - passband) * whole, ripple, min(leak, tolerance / midway)
            )
            if order > sharp.LONGEST_EQUIRIPPLE and whole < FACTOR_WORTH_A_WINDOW:
                continue
            if (length := order * whole + 2 * ladder.order) < 0.95 * MAX_ORDER:
                found.append(
                    (ladder.cost + cost.folded(order + 1, 1) / whole, length, ladder.rungs)
                )
    if not found:
        raise Unsuited("it serves bands that are narrower than about a sixth of the sample rate")
    return sorted(found, key=lambda each: each[0])


def _fastest(target: Target, max_latency: float = math.inf) -> Realization:
    form = Narrowband.of(target)
    for share in ALIAS_SHARES:
        choices = _choices(form, share)
        in_time = (each for each in choices if each[1] <= 2 * max_latency)
        *_, rungs = next(in_time, min(choices, key=lambda each: each[1]))
        found = _realize(rungs, _problem(form, rungs, share).shortest())
        if found.aliases <= _bound(form):
            break
    return form.lift(found)


def _estimate(target: Target) -> float:
    form = Narrowband.of(target)
    own = _choices(form, ALIAS_SHARES[0])[0][0]
    return own if form.centre == 1 else form.cost(own)  # At Nyquist it needs no mixers.


STRUCTURE = Selective(
    "multirate",
    (Multirate,),
    fit=Multirate._solve,
    estimate=_estimate,
    fastest=_fastest,
    fewest=_fastest,
    count=None,
    cost_weight=1.1,
    responses=("lowpass", "highpass", "bandpass", "bandstop"),
    fastest_within=_fastest,
)
