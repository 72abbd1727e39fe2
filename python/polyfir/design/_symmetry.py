# SPDX-License-Identifier: GPL-3.0-or-later
"""The four types of real linear-phase filter, and the check on taps that users give."""

import numpy as np
from numpy.typing import ArrayLike

from ._base import MAX_ORDER, Array


def type_of(order: int, sign: int) -> int:
    return (1 if sign > 0 else 3) + order % 2


def type_name(kind: int) -> str:
    return "Type " + ("I", "II", "III", "IV")[kind - 1]


def zeros_forced_by(kind: int | None) -> tuple[float, ...]:
    return {2: (1.0,), 3: (0.0, 1.0), 4: (0.0,)}.get(kind or 0, ())


def as_taps(taps: ArrayLike) -> Array:
    try:
        array = np.asarray(taps)
    except ValueError:
        array = np.empty(0)
    if array.dtype.kind not in "iufc" or array.ndim != 1 or not 1 <= len(array) <= MAX_ORDER + 1:
        raise ValueError(f"taps must be a flat list of 1 to {MAX_ORDER + 1} numbers")
    if not np.all(np.abs(array) <= 1e30):
        raise ValueError("taps must all be finite, and at most 1e30 in size")
    return array.astype(complex) if np.any(array.imag) else array.real.astype(float)
