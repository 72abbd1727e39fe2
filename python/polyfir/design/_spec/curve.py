# SPDX-License-Identifier: GPL-3.0-or-later
"""A gain that is given at some frequencies, and is smooth between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._base import MAX_DB, Array, listed, number

MOST_POINTS = 100_000
#: F. N. Fritsch and R. E. Carlson: a cubic is monotonic if no slope is steeper than this many
#: times its chord.
STEEPEST_SLOPE = 3
LARGEST_GAIN = 10 ** (MAX_DB / 20)


@dataclass(frozen=True)
class Curve:
    """A cubic spline in dB, with its slopes limited as J. M. Hyman's are: it never overshoots."""

    freqs: tuple[float, ...]
    gains: tuple[float, ...]

    @cached_property
    def _nepers(self) -> Any:
        from scipy.interpolate import CubicHermiteSpline, CubicSpline

        x, y = np.array(self.freqs), np.log(self.gains)
        chords = np.pad(np.diff(y) / np.diff(x), 1, "edge")
        before, after = STEEPEST_SLOPE * chords[:-1], STEEPEST_SLOPE * chords[1:]
        low, high = np.maximum(before, after).clip(max=0), np.minimum(before, after).clip(min=0)
        # A gain is even about 0 Hz and about Nyquist. A corner there would take thousands of taps.
        ends = ["clamped" if end in (0, 1) else "not-a-knot" for end in (x[0], x[-1])]
        return CubicHermiteSpline(x, y, np.clip(CubicSpline(x, y, bc_type=ends)(x, 1), low, high))

    def __call__(self, freqs: Array) -> Array:
        return np.exp(self._nepers(np.clip(freqs, self.freqs[0], self.freqs[-1])))


def curve_through(freqs: Any, gains: Any, nyquist: float) -> Curve:
    """From the user's lists, with frequencies as fractions of Nyquist."""
    hertz = [
        number("each of freqs", each, 0, nyquist) for each in listed("freqs", freqs, MOST_POINTS)
    ]
    try:
        sizes = [
            number("each of gains", each, 1 / LARGEST_GAIN, LARGEST_GAIN)
            for each in listed("gains", gains, MOST_POINTS)
        ]
    except ValueError as error:
        raise ValueError(f"{error}: gains are positive factors, and not in dB") from None
    if len(hertz) != len(sizes) or len(hertz) < 2:
        raise ValueError(
            f"freqs and gains must have one length, 2 or more, "
            f"and have {len(hertz)} and {len(sizes)}"
        )
    for earlier, later in pairwise(hertz):
        if later <= earlier or math.isclose(later, earlier, abs_tol=1e-12 * nyquist):
            raise ValueError(f"freqs must rise, and {later:.12g} follows {earlier:.12g}")
    return Curve(tuple(each / nyquist for each in hertz), tuple(sizes))
