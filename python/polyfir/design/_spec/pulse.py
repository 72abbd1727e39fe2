# SPDX-License-Identifier: GPL-3.0-or-later
"""What a root-Nyquist pulse is measured by. Its target holds only its stopband."""

import math

import numpy as np
from scipy import fft

from .._base import Array
from .target import Target
from .verification import Check, verify

#: In symbols times the rolloff: so far past a pulse's ends, an ideal one's tails count for nothing.
IDEAL_REACH = 32


def root_raised_cosine(order: int, sps: int, rolloff: float) -> Array:
    """Truncated, with unit energy. For t in symbols and a rolloff b,

    h(t) = (1 - b) sinc((1 - b) t) + b sum over s = 1, -1 of sinc(b t + s/4) cos(pi t + s pi/4)
    """
    t = (np.arange(order + 1) - order / 2) / sps
    taps = (1 - rolloff) * np.sinc((1 - rolloff) * t)
    for quarter in (0.25, -0.25):
        taps += rolloff * np.sinc(rolloff * t + quarter) * np.cos(np.pi * (t + quarter))
    return taps / np.linalg.norm(taps)


def interference(sender: Array, receiver: Array, sps: int) -> float:
    """The rms sum of all other symbols, over the main one, behind two symmetric filters."""
    length = len(sender) + len(receiver) - 1
    size = fft.next_fast_len(length, True)
    both = fft.irfft(fft.rfft(sender, size) * fft.rfft(receiver, size), size)[:length]
    symbols = both[length // 2 :: sps]
    return float(math.sqrt(2) * np.linalg.norm(symbols[1:]) / max(abs(symbols[0]), 1e-30))


def against_ideal(taps: Array, sps: int, rolloff: float) -> float:
    """The interference when the other end has an ideal root-raised cosine."""
    reach = sps * math.ceil(min(IDEAL_REACH / rolloff, 4096))
    return interference(taps, root_raised_cosine(len(taps) - 1 + 2 * reach, sps, rolloff), sps)


def verify_pulse(taps: Array, target: Target, sps: int, isi_db: float) -> tuple[Check, ...]:
    """The stopband is measured against the gain at 0 Hz."""
    stopband = verify(taps / (taps.sum() or 1e-30), target, None)
    return Check("interference", 10 ** (isi_db / 20), interference(taps, taps, sps)), *stopband
