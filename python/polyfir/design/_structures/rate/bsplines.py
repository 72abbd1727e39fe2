# SPDX-License-Identifier: GPL-3.0-or-later
"""The short filters that change the rate where the band is narrow: exponential B-splines.

K running sums of L samples are I. J. Schoenberg's B-spline, and E. Hogenauer's cascaded
integrator-comb. They put K zeros on each multiple of the lower rate, where aliases and images lie.
Turning the k-th sum by z_k cycles a period moves its zeros off the multiples:

    H(x) = the product over k of sin(pi (x - z_k)) / (L sin(pi (x - z_k) / L)),

with x in units of the lower rate. On Chebyshev's nodes across the band they gain 6 dB a sum, as
in T. Saramaki and T. Ritoniemi's modified comb filters. The sharp stage undoes the droop.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft

from ..._base import Array

#: More would droop so far that undoing it magnified float32 rounding.
MOST_SUMS = 14
#: The stop edge may be this much of the lower rate.
WIDEST_BAND = 0.35
#: From this factor up, the zeros that serve a continuous spline serve as well.
NEARLY_CONTINUOUS = 16
#: Edges are rounded up to steps of this ratio, so that a search meets few different ones.
EDGE_STEP = 1.02
#: Enough points a period that straight lines between them are exact in float32.
FINE_FACTOR = 4096

#: Covers the higher powers, and the turning of the zeros.
DROOP_MARGIN = 1.15

Zeros = tuple[float, ...]


def rolloff(across: Array) -> Array:
    """Above a sharp stage's gain, from 0 to 1 across its transition band."""
    return np.minimum(1.15 * np.cos(np.pi * across / 2) ** 2, 1)


def droop(sums: int, freq: float) -> float:
    """About the share that is lost at `freq`, in units of the lower rate: sinc^K x is
    exp(-K (pi x)^2 / 6)."""
    return DROOP_MARGIN * sums * (math.pi * freq) ** 2 / 6


def taps(factor: int, zeros: Zeros) -> Array:
    """len(zeros) (factor - 1) + 1 of them, with gain 1."""
    length = len(zeros) * (factor - 1) + 1
    sums = np.exp(2j * np.pi * np.outer(zeros, np.arange(factor) - (factor - 1) / 2) / factor)
    size = fft.next_fast_len(length)
    result = fft.ifft(np.prod(fft.fft(sums / factor, size), axis=0))[:length].real
    return (result + result[::-1]) / (2 * result.sum())


def sampled(points: float, zeros: Zeros) -> Array:
    """The continuous spline, at `points` a period, from a zero to a zero, with gain 1."""
    fine = np.pad(taps(FINE_FACTOR, zeros), 1)
    times = (np.arange(len(fine)) - (len(fine) - 1) / 2) / FINE_FACTOR
    half = math.ceil(len(zeros) * points / 2)
    result = np.interp(np.arange(-half, half + 1) / points, times, fine)
    return result / result.sum()


def zeros_for(factor: float, pass_edge: float, stop_edge: float, tolerance: float) -> Zeros | None:
    """The fewest that hold the first images of a lowpass band within `tolerance` of it.

    The edges are in units of the lower rate. None if the band is too wide.
    """
    if stop_edge > WIDEST_BAND:
        return None
    rounded = EDGE_STEP ** math.ceil(math.log(stop_edge, EDGE_STEP))
    return _zeros(
        min(factor, NEARLY_CONTINUOUS),
        math.ceil(50 * pass_edge / stop_edge) / 50,
        rounded,
        tolerance,
    )


def best_zeros(factor: float, pass_edge: float, stop_edge: float, count: int) -> Zeros:
    return _placed(factor, pass_edge / stop_edge, stop_edge, count)[0]


@lru_cache(maxsize=16384)
def _zeros(factor: float, flat_share: float, stop_edge: float, tolerance: float) -> Zeros | None:
    fewest = math.log(tolerance / 2) / math.log(max(flat_share, 0.5) * stop_edge / 4)
    for count in range(max(int(fewest), 1), MOST_SUMS + 1):
        zeros, images = _placed(factor, flat_share, stop_edge, count)
        if images <= tolerance:
            return zeros
    return None


@lru_cache(maxsize=16384)
def _placed(factor: float, flat_share: float, stop_edge: float, count: int) -> tuple[Zeros, float]:
    """The best of a few sets of nodes, and the gain of the first images over the band's own."""
    across = np.linspace(0, 0.95, 14)
    x = stop_edge * np.append(
        np.linspace(0, flat_share, 24), flat_share + across * (1 - flat_share)
    )
    weight = np.append(np.ones(24), rolloff(across))
    # The span of the nodes, and how far they crowd to its ends, where the image is nearest.
    span = (
        stop_edge * (flat_share + (1 - flat_share) * np.array([0.3, 0.5, 0.65, 0.8] * 2))[:, None]
    )
    crowding = np.repeat([1, 1 - stop_edge / 2], 4)[:, None]
    nodes = np.cos(np.pi * (np.arange(count // 2) + 0.5) / count) ** crowding
    zeros = span * np.hstack([nodes, np.zeros((len(nodes), count % 2)), -nodes])
    offsets = x[:, None] - zeros[:, None, :]
    angle = np.pi / (factor if factor < NEARLY_CONTINUOUS else FINE_FACTOR)
    own = np.sin(angle * offsets)
    # H(x + m) / H(x), for the image on either side. With a factor of 2 they are one.
    images = sum(
        np.abs(np.prod(own / np.sin(angle * (offsets + m)), axis=2))
        for m in (-1, 1)[: 1 + (factor > 2)]
    )
    errors = (images * weight).max(axis=1)
    return tuple(zeros[errors.argmin()].tolist()), float(errors.min())
