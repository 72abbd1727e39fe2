# SPDX-License-Identifier: GPL-3.0-or-later
"""Root-Nyquist pulses: from the root-raised cosine, by reweighted least squares.

A pulse h has no interference if r[k] = sum over n of h[n] h[n + k sps] is 0 for every k but 0.
Each round linearises r about the last pulse, and minimises a weighted sum of its squares and of
those of the stopband. C. L. Lawson's rule then multiplies each weight by its error, which leads
to the least worst one.
"""

import math

import numpy as np
from scipy import fft, linalg

from .._base import Array, DesignError
from .._blueprint import Blueprint
from .._description import Description
from .._description.program import fir_program, term
from .._solvers.orders import smallest
from .._spec.arguments import Spec
from .._spec.options import Layout, Options
from .._spec.pulse import interference, root_raised_cosine
from .._spec.target import ARITHMETIC_ERROR
from .._spectrum import Grid, half_length, mirrored
from .direct import Direct
from .protocol import Structure

MOST_ORDER = 4096
POINTS_PER_TAP = 32
#: The share of each tolerance that a search aims at: the next, if verification finds a miss.
AIMS = (0.99, 0.9)
MOST_ROUNDS, FEWEST_ROUNDS = 60, 8
#: Of the energy's error, against the other errors' sum of 1.
ENERGY_WEIGHT = 1e4
#: Beyond this order, no truncated root-raised cosine comes near.
LONGEST_TRUNCATED = 128
LONG_TRIES = 60


class _Fit:
    """Pulses of one order, as their taps up to the centre."""

    def __init__(self, spec: Spec, order: int, aim: float):
        assert spec.target
        [stopband] = spec.target.bands
        self._order, self._sps = order, spec.arguments["sps"]
        self._leak = aim * stopband.tolerance - min(ARITHMETIC_ERROR, stopband.tolerance / 4)
        self._isi = aim * 10 ** (spec.arguments["isi_db"] / 20)
        self._grid = Grid.for_order(order, POINTS_PER_TAP, np.array([stopband.low]))
        self._stopped = self._grid.freqs >= stopband.low
        self._places = np.arange(half_length(order, 1))
        #: How many taps each stands for, over 2.
        self._share = np.where(2 * self._places == order, 0.5, 1)
        self.start = root_raised_cosine(order, self._sps, spec.arguments["rolloff"])

    def errors(self, taps: Array) -> tuple[float, Array]:
        """The interference's, and the stopband's at each frequency, over their tolerances."""
        gains = self._grid.amplitude(taps[: len(self._places)], self._order, 1)
        leaks = np.abs(gains / gains[0]) * self._stopped / self._leak
        return interference(taps, taps, self._sps) / self._isi, leaks

    def _stopband_form(self, weights: Array) -> Array:
        """The matrix of the weighted sum of squared gains: Toeplitz plus Hankel."""
        lags, n = np.arange(self._order + 1), self._places
        sums = fft.rfft(weights[:-1], 2 * self._grid.size).real[lags]
        sums += weights[-1] * np.cos(np.pi * self._grid.extra[0] * lags)
        form = sums[np.abs(n[:, None] - n)] + sums[self._order - n[:, None] - n]
        return 2 * form * np.outer(self._share, self._share)

    def _next(self, taps: Array, isi_weight: float, weights: Array) -> Array:
        """With J the derivative of r, r(new) is about J new - r(taps)."""
        lags = np.arange(0, self._order + 1, self._sps)[:, None]
        padded, n = np.pad(taps, self._order), self._places + self._order
        slopes = 2 * (padded[n + lags] + padded[n - lags]) * self._share
        wanted = slopes @ taps[self._places] / 2 + (lags[:, 0] == 0)
        each = np.where(lags[:, 0], 2 * isi_weight / self._isi**2, ENERGY_WEIGHT)
        normal = self._stopband_form(weights / (self._leak * taps.sum()) ** 2)
        normal += (slopes.T * each) @ slopes
        normal[np.diag_indices_from(normal)] *= 1 + 1e-14
        *_, half, singular = linalg.lapack.dgesv(normal, slopes.T @ (each * wanted))
        return taps if singular else mirrored(half, self._order, 1)

    def best(self) -> tuple[Array, float]:
        """The first pulse that meets the spec, or else the nearest; and its error."""
        best = taps = self.start
        lowest, isi_weight, weights = math.inf, 0.5, self._stopped / self._stopped.sum() / 2
        for turn in range(MOST_ROUNDS):
            isi, leaks = self.errors(taps)
            if (error := max(isi, leaks.max())) < lowest:
                best, lowest = taps, error
            # The weighted rms error is a lower bound of the worst one.
            bound = math.sqrt(isi_weight * isi**2 + weights @ leaks**2)
            if lowest <= 1 or not error < math.inf or (turn > FEWEST_ROUNDS and bound > 1.05):
                break
            if turn > 1:
                total = isi_weight * isi + weights @ leaks
                isi_weight, weights = isi_weight * isi / total, weights * leaks / total
            taps = self._next(taps, isi_weight, weights)
            taps = taps / np.linalg.norm(taps)
        return best, float(lowest)


def _blueprint(spec: Spec, taps: Array) -> Blueprint:
    order = len(taps) - 1
    description = Description(fir_program(term(0, taps * np.sign(taps.sum()))).rounded())
    return Blueprint(spec, description, Direct(order), order / 2, half_length(order, 1), order)


def _guess(spec: Spec) -> float:
    """Kaiser's form of estimate, for a transition of `rolloff` symbol rates, fitted to results."""
    given = spec.arguments
    decibels = max(0.7 * given["atten_db"] - 0.3 * given["isi_db"] - 10, 5)
    return float(decibels / (11.8 * given["rolloff"]) * given["sps"])


def _shorter_truncated(spec: Spec, order: int) -> Blueprint | None:
    """A lax spec may be met by chance, where the cut falls near a zero."""
    for shorter in range(min(order, LONGEST_TRUNCATED)):
        fit = _Fit(spec, shorter, 1.001)
        isi, leaks = fit.errors(fit.start)
        if max(isi, leaks.max()) <= 1 and (found := _blueprint(spec, fit.start)).meets_spec:
            return found
    return None


def _long_truncated(spec: Spec, guess: float) -> Blueprint | None:
    """Where the solver stalls, as it may on very little interference, length alone can do it."""
    for order in np.unique(
        np.geomspace(max(guess, 2), MOST_ORDER, LONG_TRIES).astype(int) // 2 * 2
    ):
        fit = _Fit(spec, int(order), 1)
        isi, leaks = fit.errors(fit.start)
        if max(isi, leaks.max()) <= 1 and (found := _blueprint(spec, fit.start)).meets_spec:
            return found
    return None


class _RootNyquist(Structure):
    name = Direct.structure
    layouts = ()
    responses = ("root_nyquist",)
    layout_advice = search_advice = "Raise the rolloff or isi_db, lower the attenuation"

    def check(self, spec: Spec, options: Options) -> None:
        if (order := _guess(spec)) > 0.8 * MOST_ORDER:
            raise DesignError(
                f"this pulse needs about {order:.0f} taps, and the limit is {MOST_ORDER}; raise "
                "the rolloff, or shape at fewer samples a symbol and then use a resampler"
            )

    def search(self, spec: Spec, options: Options) -> Blueprint:
        guess = _guess(spec)
        for aim in AIMS:
            try:
                order, taps = smallest(
                    lambda order, aim=aim: _Fit(spec, order, aim).best(),  # type: ignore[misc]
                    guess,
                    2,
                    min(4 * guess + 8 * spec.arguments["sps"], MOST_ORDER),
                    0.01,
                )
            except DesignError:
                if truncated := _long_truncated(spec, guess):
                    return truncated
                raise
            if (found := _blueprint(spec, taps)).meets_spec:
                break
        return _shorter_truncated(spec, order) or found

    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        raise DesignError("a pulse's length is always searched for")


STRUCTURE = _RootNyquist()
