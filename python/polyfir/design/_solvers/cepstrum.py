# SPDX-License-Identifier: GPL-3.0-or-later
"""Minimum phase by the folded cepstrum (A. V. Oppenheim and R. W. Schafer)."""

import numpy as np
from scipy import fft

from .._base import Array

#: The floor under the magnitude, as a share of the stopband's tolerance.
FLOOR_SHARE = 0.3
#: What that leaves to the linear-phase taps: sqrt(1 - FLOOR_SHARE^2), less a margin.
STOPBAND_SHARE = 0.945
#: The transform's length, over the taps'; and its limits.
OVERSAMPLING, SHORTEST, LONGEST = 256, 1 << 14, 1 << 23
MOST_TAPS = LONGEST // 64


def minimum_phase(taps: Array, floor: float) -> Array:
    """As many taps, with the magnitude sqrt(|H|^2 + floor^2).

    That square is a polynomial of the same degree as |H|^2, so its factor is no longer. The floor
    moves the zeros off the unit circle, where they would make the cepstrum alias.
    """
    size = fft.next_fast_len(min(max(OVERSAMPLING * len(taps), SHORTEST), LONGEST) // 2, True) * 2
    cepstrum = fft.irfft(np.log(np.hypot(np.abs(fft.rfft(taps, size)), floor)))
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    return fft.irfft(np.exp(fft.rfft(cepstrum)))[: len(taps)].copy()
