# SPDX-License-Identifier: GPL-3.0-or-later
"""J. F. Kaiser's window, and his formulas for it. Widths are fractions of Nyquist."""

import math

import numpy as np
from scipy import special

from .._base import Array, decibels


def order_for(width: float, tolerance: float) -> float:
    """order = (A - 7.95) / (2.285 pi width), for A dB."""
    return max(-decibels(tolerance) - 7.95, 13) / (2.285 * math.pi * width)


def window(distances: Array, order: int, width: float) -> Array:
    """At `distances` from its centre, with a main lobe that just fills the transition band."""
    attenuation = min(2.285 * math.pi * width * order + 7.95, 250) - 1
    excess = max(attenuation - 21, 0)
    beta = (
        0.1102 * (attenuation - 8.7)
        if attenuation > 50
        else 0.5842 * excess**0.4 + 0.07886 * excess
    )
    return special.i0(beta * np.sqrt(1 - (2 * distances / order) ** 2)) / special.i0(beta)
