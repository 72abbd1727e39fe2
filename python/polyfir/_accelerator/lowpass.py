# SPDX-License-Identifier: GPL-3.0-or-later
"""The spec that a list of lowpass taps meets, as a Down Converter would be given it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

#: Peak to peak. A windowed filter's passband is flatter, and ends where it has drooped so far.
LEAST_RIPPLE_DB = 0.1
#: Taps that stop less than this are taken for some other kind of filter.
LEAST_ATTENUATION_DB = 20
#: And so are those whose passband is rougher than this.
MOST_RIPPLE_DB = 3
#: Points of the grid in each sidelobe.
OVERSAMPLING = 32


@dataclass(frozen=True)
class Lowpass:
    """Edges are in cycles a sample."""

    pass_edge: float
    stop_edge: float
    ripple_db: float
    atten_db: float
    gain: float
    #: Whether it is half of a Nyquist pulse, whose transition has a shape that no spec keeps.
    is_matched: bool


def _asymmetry(falling: np.ndarray) -> float:
    """How far a transition from 1 to 0 is from being odd about its middle."""
    places = np.arange(len(falling))
    middle = np.interp(-0.5, -falling, places)
    return float(np.abs(falling + np.interp(2 * middle - places, places, falling) - 1).max())


def measure(taps: ArrayLike) -> Lowpass | None:
    """None for what is no lowpass."""
    array = np.asarray(taps)
    if not np.isfinite(array).all() or array.imag.any() or not array.sum():
        return None
    size = 1 << min((OVERSAMPLING * len(array)).bit_length() + 2, 23)
    gain = abs(array.real.sum())
    db = 20 * np.log10(np.maximum(np.abs(np.fft.rfft(array.real, size)) / gain, 1e-12))
    cutoff = int(np.argmax(db < -6))
    # The transition runs from the last peak before the cutoff to the first null after it.
    rising = np.flatnonzero(np.diff(db) > 0)
    peak = rising[rising < cutoff].max(initial=-1) + 1
    null = rising[rising >= cutoff].min(initial=len(db) - 1)
    atten_db, flat = -db[null:].max(), db[: peak + 1]
    ripple_db = max(np.ptp(flat), LEAST_RIPPLE_DB)
    if not cutoff or atten_db < LEAST_ATTENUATION_DB or ripple_db > MOST_RIPPLE_DB:
        return None
    last_passed = peak + np.argmax(db[peak:] < flat.max() - ripple_db) - 1
    first_stopped = cutoff + np.argmax(db[cutoff:] <= -atten_db)
    # A window's transition is odd in amplitude, and a root-Nyquist pulse's is odd in power.
    amplitude = 10 ** (db[peak : null + 1] / 20)
    is_matched = _asymmetry(amplitude**2) < _asymmetry(amplitude) / 2
    edges = float(last_passed / size), float(first_stopped / size)
    return Lowpass(*edges, ripple_db, atten_db, gain, is_matched)
