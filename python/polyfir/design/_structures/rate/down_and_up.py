# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages of a multirate filter: short filters G down by L, a short filter F, and G up again.

The result differs from the time-invariant h = G(z) F(z^L) G(z) only by aliases. An output of phase
p has its own impulse response h_p, so for any input x

    |output - (h * x)| <= max|x| times the largest over p of the sum over n of |h_p[n] - h[n]|.

Each function here that builds a program also returns that bound.
"""

from collections.abc import Sequence

import numpy as np

from ..._base import Array
from ..._description.program import Builder, Difference, Program, Resample, Term, term

#: What rounding the taps of a rung that raises the rate to float32 may add to the bound.
ROUNDING = 6e-8

#: A factor, and the taps that go down by it: real or complex.
RungTaps = tuple[int, Array]
#: The nodes of a signal's real part and, if it has one, its imaginary part.
Parts = list[int]


def _single(taps: Array) -> Array:
    return taps.astype(np.complex64 if np.iscomplexobj(taps) else np.float32).astype(taps.dtype)


def _rounded(rungs: Sequence[RungTaps]) -> list[RungTaps]:
    return [(factor, _single(taps)) for factor, taps in rungs]


def _around(factor: int, taps: Array, inner: Array) -> tuple[Array, float]:
    """h for one rung around `inner`, which is time-invariant; and the bound on its aliases.

    With c = g * inner(z^L), an output of phase p has h_p[n] = L sum of g[kL + p] c[n - kL - p].
    """
    phases = np.pad(taps, (0, -len(taps) % factor)).reshape(-1, factor)
    rows = np.stack([np.convolve(inner, column) for column in phases.T], axis=1).ravel()
    late = np.stack(
        [np.pad(rows, (k * factor, (len(phases) - k) * factor)) for k in range(len(phases))]
    )

    def response(phase: int) -> Array:
        return np.roll(factor * phases[:, phase] @ late, phase)

    whole = sum(response(phase) for phase in range(factor)) / factor
    assert isinstance(whole, np.ndarray)
    return whole, max(float(np.abs(response(phase) - whole).sum()) for phase in range(factor))


def _alias_bound(ladder: list[RungTaps], slow: Array) -> float:
    """From the inside out: what is inside a rung errs by its own bound, times the rung's
    largest gain on the way down and on the way up."""
    bound, inner = 0.0, slow
    for factor, taps in reversed(ladder):
        sizes = np.abs(taps)
        gain = sizes.sum() * factor * max(sizes[p::factor].sum() for p in range(factor))
        inner, own = _around(factor, taps, inner)
        bound = own + gain * bound
    return bound + ROUNDING * len(ladder)


def _down_and_through(build: Builder, ladder: list[RungTaps], slow: Array) -> int:
    node = 0
    for factor, taps in ladder:
        node = build.add(Resample(node, 1, factor, taps))
    return build.fir(term(node, slow))


def lowpass(rungs: Sequence[RungTaps], slow: Array) -> tuple[Program, float]:
    build, ladder = Builder(), _rounded(rungs)
    node = _down_and_through(build, ladder, slow)
    for factor, taps in reversed(ladder):  # The same taps, so that the phase is linear.
        node = build.add(Resample(node, factor, 1, factor * taps))
    return build.finish(node), _alias_bound(ladder, slow)


def differentiator(rungs: Sequence[RungTaps], slow: Array) -> tuple[Program, float]:
    """The lowpass times (1 - z^-L) / L, which is 1 - 1/z times one more running sum in each
    rung.

    The difference comes last, so that rounding leaves the zero at DC exact. Yet it could as well
    come first, so the lowpass's bound also holds relative to a slow tone's small derivative.
    """
    build, ladder = Builder(), _rounded(rungs)
    node = _down_and_through(build, ladder, slow)
    for factor, taps in reversed(ladder):
        node = build.add(Resample(node, factor, 1, np.convolve(taps, np.ones(factor))))
    bound = _alias_bound(ladder, slow) + ROUNDING * len(ladder)
    return build.finish(build.add(Difference(node))), bound


def _products(signal: Parts, taps: Array) -> list[list[tuple[int, Array]]]:
    """For each part of (x + jy) * (a + jb) = (x * a - y * b) + j (x * b + y * a), its terms."""
    rows = (taps.real, -taps.imag), (taps.imag, taps.real)
    return [list(zip(signal, row, strict=False)) for row in rows]


def bandpass(rungs: Sequence[RungTaps], slow: Array, centre: float) -> tuple[Program, float]:
    """The lowpass at plus and minus `centre`: 2 Re of the chain with all its taps moved there.

    No mixer is needed, since decimation takes the band to where the next stage's taps expect it.
    """

    def moved(taps: Array, step: int) -> Array:
        times = step * (np.arange(len(taps)) - (len(taps) - 1) / 2)
        return _single(taps * np.exp(1j * np.pi * centre * times))

    def resampled(terms: list[tuple[int, Array]], up: int, down: int) -> int:
        nodes = [build.add(Resample(node, up, down, taps)) for node, taps in terms]
        return nodes[0] if len(nodes) == 1 else build.fir(*map(term, nodes))

    build, signal, step = Builder(), [0], 1
    ladder: list[RungTaps] = []
    for factor, taps in _rounded(rungs):
        ladder.append((factor, moved(taps, step)))
        signal = [resampled(terms, 1, factor) for terms in _products(signal, ladder[-1][1])]
        step *= factor
    slow = 2 * moved(slow, step)
    signal = [
        build.fir(*(Term(node, 0, 1, taps) for node, taps in terms))
        for terms in _products(signal, slow)
    ]
    for index, (factor, taps) in reversed(list(enumerate(ladder))):
        needed = _products(signal, factor * taps)[: 2 if index else 1]
        signal = [resampled(terms, factor, 1) for terms in needed]
    return build.finish(*signal), _alias_bound(ladder, slow) + 2 * ROUNDING * len(ladder)
