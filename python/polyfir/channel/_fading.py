# SPDX-License-Identifier: GPL-3.0-or-later
"""The filters that give white noise a Doppler spectrum, for lib/kernel/multipath/fading.h."""

import functools

import numpy as np
from scipy import special

SAMPLES_IN_A_PERIOD, TAPS = 8, 512
#: Jakes's spectrum is infinite at its edges, so its autocorrelation is tapered by a Gaussian of so
#: many periods. That changes it by less than 0.005 over the first five.
TAPER_PERIODS = 16


@functools.cache
def shaping(spectrum: str) -> list[float]:
    """The square root of the spectrum, as taps whose squares total 1."""
    size = 8 * TAPS
    periods = np.fft.fftfreq(size, 1 / size) / SAMPLES_IN_A_PERIOD
    if spectrum == "jakes":
        wanted = special.j0(2 * np.pi * periods) * np.exp(-((periods / TAPER_PERIODS) ** 2) / 2)
    else:  # The transform of a Gaussian whose standard deviation is half the Doppler.
        wanted = np.exp(-((np.pi * periods) ** 2) / 2)
    root = np.fft.irfft(np.sqrt(np.maximum(np.fft.rfft(wanted).real, 0)))
    taps = np.roll(root, TAPS // 2)[:TAPS]
    return (taps / np.linalg.norm(taps)).tolist()
