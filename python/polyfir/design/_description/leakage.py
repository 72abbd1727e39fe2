# SPDX-License-Identifier: GPL-3.0-or-later
"""Verifying a converter: bounds on all that one tone causes, aliases and images included.

The chain is a front, which lowers the rate; the sharp stage; and a back. A tone can take a
million paths through it, so each path is bounded at the stage where it leaves the main one:

- Front. A path that ends at frequency g was last aliased by some stage, from g + k out_rate. Its
  gain is at most that stage's there, times the main path's from there on.
- Back. An image at f + k in_rate passes the later stages with at most their peak gain.

Images add in power where they are sure to differ in frequency, and else in amplitude.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from .._base import Array, report
from .._spec.target import Target
from .._spec.verification import POINTS_PER_TAP, Check
from .converter import Converter, Step

#: The stages beside the sharp one have a few lobes in the band, and as few outside it.
POINTS_IN_BAND, POINTS_OUTSIDE = 129, 48
#: What those points may miss of a lobe's peak.
BETWEEN_POINTS = 1.01
#: The sharp stage's grid is thinned to keep within this, which is 8 points a tap at the limit.
MOST_POINTS = 1 << 23

Curve = Callable[[Array], Array]


@dataclass(frozen=True)
class Edges:
    """In Hz."""

    passband: float
    stopband: float


def aliased(freqs: Array, rate: float) -> Array:
    return np.abs((freqs + rate / 2) % rate - rate / 2)


def _coarse(edges: Edges, rate: float) -> Array:
    edge = edges.stopband if edges.stopband < 0.45 * rate else rate / 2
    outside = np.geomspace(edge, rate / 2, POINTS_OUTSIDE if edge < rate / 2 else 1)[1:]
    return np.concatenate([np.linspace(0, edge, POINTS_IN_BAND), outside])


def _straight(freqs: Array, values: Array) -> Curve:
    return lambda at: np.interp(at, freqs, values)


def _smooth(freqs: Array, values: Array) -> Curve:
    """A droop that must be known to a millionth in the band, where a polynomial fits it."""
    band = slice(POINTS_IN_BAND)
    inside = np.polynomial.Chebyshev.fit(freqs[band], values[band], 14)
    edge = freqs[band][-1]
    return lambda at: np.abs(
        np.where(at <= edge, inside(np.minimum(at, edge)), np.interp(at, freqs, values))
    )


def _peak(step: Step) -> float:
    """No more than the sum of the taps' sizes, which is 1 if all are positive."""
    return float(np.abs(fft.rfft(step.taps, 16 * len(step.taps))).max())


def _total(gains: Array, coherent: bool) -> Array:
    """Along the last axis."""
    return gains.sum(axis=-1) if coherent else np.sqrt((gains**2).sum(axis=-1))


def _both(a: Array, b: Array, coherent: bool) -> Array:
    return a + b if coherent else np.hypot(a, b)


class Back:
    """The stages after the sharp one, as functions of a tone's frequency at their input."""

    def __init__(self, steps: Sequence[Step], edges: Edges, rate: float):
        #: Whether two images may come out at one frequency.
        self.coherent = any(not step.whole for step in steps)
        freqs = here = _coarse(edges, rate)
        main, spurs = np.ones(len(freqs)), np.zeros(len(freqs))
        for step in steps:
            if step.joined:
                images = step.spread(here)
            else:
                images = _total(step.images(here, step.in_rate)[0], coherent=False)
            own = BETWEEN_POINTS * np.abs(main) * images
            spurs = _both(spurs * _peak(step), own, self.coherent)
            main = main * step.gain(here)
            here = aliased(here, step.out_rate)
        self.main, self.spurs = _smooth(freqs, main), _straight(freqs, spurs)

    def total(self, freqs: Array) -> Array:
        return _both(self.main(freqs), self.spurs(freqs), self.coherent)


class Front:
    """The stages before the sharp one, as functions of the frequency at which a tone leaves."""

    def __init__(self, steps: Sequence[Step], edges: Edges, rate: float, bins: int):
        freqs = _coarse(edges, rate)
        main, aliases = np.ones(len(freqs)), np.zeros(len(freqs))
        #: How far the passband's gain may move with a channel's place in its bin.
        self.wander = 0.0
        #: Of a fractional stage, which sends one tone to several frequencies: the gain from
        #: each multiple of its output's rate, and that of all the rest.
        self._images, self._stray, self._aliases_before = np.zeros((len(freqs), 0)), 0.0, 0.0
        peak = 1.0
        for index, step in enumerate(steps):
            if index == 0 and bins:
                gain, own = np.ones(len(freqs)), self._shared(step, freqs, edges, bins)
            elif step.whole:
                gain = step.gain(freqs)
                own = step.images(freqs, step.out_rate)[0].max(axis=1, initial=0)
            else:
                gain, own = step.gain(freqs), np.zeros(len(freqs))
                near, far = step.images(freqs, step.out_rate)
                self._images, self._stray = BETWEEN_POINTS * peak * near, peak * far.max()
            aliases = np.maximum(aliases * np.abs(gain), BETWEEN_POINTS * peak * own)
            main, peak = main * gain, peak * _peak(step)
        self._freqs = freqs
        self.main, self.aliases = _smooth(freqs, main), _straight(freqs, aliases)

    def _shared(self, step: Step, freqs: Array, edges: Edges, bins: int) -> Array:
        """A channel sees the bank's prototype moved by up to half a bin."""
        offset, size = step.in_rate / bins / 2, 2 * POINTS_PER_TAP * len(step.taps)
        gains = np.abs(fft.rfft(step.taps, size))
        places = np.arange(len(gains)) * step.in_rate / size
        self.wander = np.abs(gains[places <= edges.passband + offset + places[1]] - 1).max()
        beyond = np.maximum.accumulate(gains[::-1])[::-1]
        return np.interp(step.out_rate - freqs - offset, places, beyond)

    def scattered(self, freqs: Array, later: Array) -> float:
        """All that a fractional stage's images add, if tones at `freqs` go on with gain `later`."""
        # The worst of the later gains within each cell of the coarse grid, at both its ends.
        cells = np.maximum.reduceat(later, np.searchsorted(freqs, self._freqs[:-1]))
        worst = np.maximum(np.append(cells, 0), np.append(0, cells))[:, None]
        # The images for -f are those for f in reverse, and a tone may take either.
        peaks = (self._images * worst).max(axis=0)
        paired = peaks[len(peaks) % 2 :]
        return float(
            peaks[: len(peaks) % 2].sum()
            + np.maximum(paired, paired[::-1]).sum()
            + self._stray * later.max()
        )


def _sharp_gain(step: Step, extra: Array) -> tuple[Array, Curve]:
    """A dense grid up to half the input's rate, and the size of the response anywhere."""
    size = 2 * fft.next_fast_len(min(POINTS_PER_TAP * max(len(step.taps), 64), MOST_POINTS // 2))
    extra = aliased(extra, step.tap_rate)
    freqs = np.concatenate([np.arange(size // 2 + 1) * step.tap_rate / size, extra])
    gains = np.abs(np.concatenate([fft.rfft(step.taps, size), step.gain(extra)]))
    rising = np.argsort(freqs, kind="stable")
    curve = _straight(freqs[rising], gains[rising])
    inputs = np.append(freqs[freqs < step.in_rate / 2], step.in_rate / 2)
    return np.unique(inputs), lambda at: curve(aliased(at, step.tap_rate))


def _measure(
    converter: Converter, steps: list[Step], edges: Edges
) -> tuple[float, float, float, float]:
    """The passband's error; all else that a passband tone causes, over its own size; all that a
    stopband tone causes; and the highest gain between the bands."""
    sharp = steps[converter.sharp]
    front = Front(steps[: converter.sharp], edges, sharp.in_rate, converter.bins)
    back = Back(steps[converter.sharp + 1 :], edges, sharp.out_rate)
    special = np.array([edges.passband, edges.stopband])
    freqs, gain = _sharp_gain(
        sharp, np.concatenate([special, sharp.in_rate - special, _coarse(edges, sharp.in_rate)])
    )

    leaving = aliased(freqs, sharp.out_rate)
    main = gain(freqs) * back.main(leaving)
    images = freqs[:, None] + sharp.in_rate * np.arange(1, sharp.phases)
    imaged = _total(gain(images) * back.total(aliased(images, sharp.out_rate)), back.coherent)
    spurs = _both(gain(freqs) * back.spurs(leaving), imaged, back.coherent)
    total = _both(main, spurs, back.coherent)

    before, scattered = front.main(freqs), front.scattered(freqs, total)
    passed, stopped = freqs <= edges.passband, freqs >= edges.stopband
    through = before * main
    leak = max(
        (before * total)[stopped].max(initial=0) + scattered,
        (front.aliases(freqs) * (total + scattered)).max(),
    )
    scale = 1 + front.wander
    return (
        np.abs(through[passed] - 1).max() * scale + front.wander,
        ((before * spurs + scattered) / through.clip(1e-9))[passed].max() * scale,
        leak * scale,
        through[~passed].max(initial=0) * scale,
    )


def verify(converter: Converter, in_rate: float, edges: Edges, target: Target) -> tuple[Check, ...]:
    """At the nominal rate, and at each end of the trim."""
    offsets = {0.0, converter.trim_ppm * 1e-6, -converter.trim_ppm * 1e-6}
    measured = []
    for offset in offsets:
        report(f"verifying at a rate offset of {offset * 1e6:g} ppm")
        measured.append(_measure(converter, converter.steps(in_rate, offset), edges))
    found = np.max(measured, axis=0)
    ripple, spurs, leak, peak = np.nan_to_num(found, nan=1e20).tolist()
    passband, stopband = target.bands
    return (
        Check("passband ripple", passband.tolerance, ripple),
        Check("stopband attenuation", stopband.tolerance, leak),
        Check("image attenuation", stopband.tolerance, spurs),
        Check("transition peak", target.ceiling, peak),
    )
