# SPDX-License-Identifier: GPL-3.0-or-later
"""Exponential B-splines, which change the rate by any ratio where the band is narrow.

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
#: The stop edge may be this much of the lower rate. Each sum lowers the first image only to
#: about x / (2 (1 - x)), so a wider band takes more sums than the sharp stage saves.
WIDEST_BAND = 0.35
#: From this factor up, the zeros that serve a continuous B-spline serve as well.
NEARLY_CONTINUOUS = 16
#: The stop edge is rounded up to steps of this ratio, and the pass edge to so many parts of it,
#: so that a search meets few different ones, and finds them in the cache.
EDGE_STEP, EDGE_PARTS = 1.02, 50
#: Enough points a period that straight lines between them are exact in float32.
FINE_FACTOR = 4096
#: Covers the higher powers, and the turning of the zeros.
DROOP_MARGIN = 1.15
#: A sharp stage's gain falls about as a raised cosine, and never lies this far above one.
ROLLOFF_MARGIN = 1.15
#: Where the images are measured: points across the passband, and across this share of the
#: transition band, beyond which the sharp stage leaves nothing of them.
PASSBAND_POINTS, TRANSITION_POINTS, TRANSITION_SHARE = 24, 14, 0.95
#: How far into the transition band the nodes may reach. Further out they would hold down images
#: that the sharp stage already has; the best depends on the edges, so each is tried.
REACHES = (0.3, 0.5, 0.65, 0.8)

Zeros = tuple[float, ...]


def rolloff(across: Array) -> Array:
    """Above a sharp stage's gain, from 0 to 1 across its transition band."""
    return np.minimum(ROLLOFF_MARGIN * np.cos(np.pi * across / 2) ** 2, 1)


def weighted_band(pass_edge: float, stop_edge: float) -> tuple[Array, Array]:
    """Where images are measured, and the most of each that the sharp stage lets by."""
    across = np.linspace(0, TRANSITION_SHARE, TRANSITION_POINTS)
    x = np.append(
        np.linspace(0, pass_edge, PASSBAND_POINTS), pass_edge + across * (stop_edge - pass_edge)
    )
    return x, np.append(np.ones(PASSBAND_POINTS), rolloff(across))


def droop(sums: float, freq: float) -> float:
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
    """The continuous B-spline, at `points` a period, from a zero to a zero, with gain 1."""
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
    return _zeros(*_rounded(factor, pass_edge, stop_edge), tolerance)


def images_of(factor: float, pass_edge: float, stop_edge: float, count: int) -> float:
    """What `count` zeros leave of the first images."""
    return _placed(*_rounded(factor, pass_edge, stop_edge), count)[1]


def _rounded(factor: float, pass_edge: float, stop_edge: float) -> tuple[float, float, float]:
    return (
        min(factor, NEARLY_CONTINUOUS),
        math.ceil(EDGE_PARTS * pass_edge / stop_edge) / EDGE_PARTS,
        EDGE_STEP ** math.ceil(math.log(stop_edge, EDGE_STEP)),
    )


def best_zeros(factor: float, pass_edge: float, stop_edge: float, count: int) -> Zeros:
    return _placed(factor, pass_edge / stop_edge, stop_edge, count)[0]


@lru_cache(maxsize=16384)
def _zeros(factor: float, flat_share: float, stop_edge: float, tolerance: float) -> Zeros | None:
    # Chebyshev's polynomial of degree K on a band of +-x peaks at 2 (x / 2)^K, and no nodes do
    # better. With x the pass edge, or half the stop edge, halved again to be safe, that bounds K.
    fewest = math.log(tolerance / 2) / math.log(max(flat_share, 0.5) * stop_edge / 4)
    for count in range(max(int(fewest), 1), MOST_SUMS + 1):
        zeros, images = _placed(factor, flat_share, stop_edge, count)
        if images <= tolerance:
            return zeros
    return None


@lru_cache(maxsize=16384)
def _placed(factor: float, flat_share: float, stop_edge: float, count: int) -> tuple[Zeros, float]:
    """The best of a few sets of nodes, and the gain of the first images over the band's own."""
    x, weight = weighted_band(flat_share * stop_edge, stop_edge)
    # Node k is span cos(pi (k + 1/2) / K)^crowding. A crowding of 1 is Chebyshev's. Less moves
    # the nodes to the band's ends, where the image is nearest and so largest.
    span = stop_edge * (flat_share + (1 - flat_share) * np.array(REACHES * 2))[:, None]
    crowding = np.repeat([1, 1 - stop_edge / 2], len(REACHES))[:, None]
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
