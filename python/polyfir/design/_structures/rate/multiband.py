# SPDX-License-Identifier: GPL-3.0-or-later
"""The short filters that change the rate by a whole factor L where the band is narrow.

Such a filter need only stop the bands around the multiples of the lower rate, where aliases and
images lie, as R. Crochiere and L. Rabiner noted. Nor need its passband be flat, since the sharp
stage undoes the droop. So with x in units of the lower rate, its taps make the largest of

    W(x) |H(x + m)| / H(x),  for x in the band and m = 1 ... L - 1,

least, where W is the sharp stage's gain. That saves about one tap a phase over a B-spline, as
T. Blu, P. Thevenaz and M. Unser's kernels do in interpolation.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg

from ..._base import Array
from . import bsplines

#: Up to this factor a decimator may have any length. Otherwise the kernels take whole periods.
ANY_LENGTH = 7
#: Images on either side that are fitted. Those beyond fall away, and add a twentieth in power.
NEAR_IMAGES = 12
#: Of C. L. Lawson's iteration, which turns least squares into minimax. More gain under 0.5 dB.
ROUNDS = 12
#: Each point keeps this share of its emphasis, however small its error.
LEAST_EMPHASIS = 1e-3
#: What rounding to float32 leaves in a stopband, for taps whose squares sum to 1.
ROUNDING = 2e-8
#: In dB, about how far its images lie below a B-spline's for 1, 2, 3 ... taps a phase; taken one
#: by one, and added. Each further tap gains as much as the last did.
LEAD_DB = {False: (5.5, 6.5, 15.5, 19.5, 24, 28), True: (1, 3.5, 9, 15, 19, 23)}
#: A B-spline's last taps are zeros, and those count for more in a short period: this many dB, over
#: the factor, for each tap beyond two.
SHORT_PERIOD_DB = 8
#: It droops as a B-spline with this many sums for each of its taps in a phase.
SUMS_PER_TAP = 1.3
#: A search goes this many periods beyond the estimate.
SPARE_PERIODS = 2


@dataclass(frozen=True)
class Band:
    """The edges are in units of the lower rate."""

    passband: float
    stopband: float
    #: Whether a tone's images add in power, as on the way up. On the way down, each alias comes
    #: from a tone of its own.
    added: bool

    def at(self, factor: int) -> "Band":
        """For a rate that is `factor` times lower."""
        return Band(self.passband * factor, self.stopband * factor, self.added)

    def step(self, factor: int) -> int:
        """Between the lengths that are of use."""
        return factor if self.added or factor > ANY_LENGTH else 1


@dataclass(frozen=True, eq=False)
class Fit:
    #: With gain 1.
    taps: Array
    #: The largest of the weighted images.
    images: float


def _basis(factor: int, length: int) -> Array:
    """Symmetric taps, as columns. Within a period the best ones are a polynomial of low degree."""
    periods = length // factor
    if length % factor or factor <= periods + 2:
        columns = np.eye(length)
    else:
        within = np.polynomial.legendre.legvander(np.linspace(-1, 1, factor), periods + 1)
        columns = np.kron(np.eye(periods), within)
    return linalg.orth(columns + columns[::-1])


@lru_cache(maxsize=256)
def fit(factor: int, length: int, band: Band) -> Fit:
    x, weight = bsplines.weighted_band(band.passband, band.stopband)
    basis = _basis(factor, length)
    times = (np.arange(length) - (length - 1) / 2) / factor
    multiples = [m for m in range(factor) if min(m, factor - m) <= NEAR_IMAGES]
    responses = np.cos(2 * np.pi * (x[:, None] + multiples)[..., None] * times) @ basis
    own, images = responses[:, 0], responses[:, 1:]
    noise = ROUNDING * np.eye(basis.shape[1])
    gain = np.sinc(x) ** (length / factor)
    emphasis, fits = np.ones(images.shape[:2]), []
    for _ in range(ROUNDS):
        scale = np.sqrt(emphasis / emphasis.sum()) * (weight / gain)[:, None]
        rows = np.vstack([(images * scale[..., None]).reshape(-1, len(noise)), noise])
        # The least |rows c| for which H(0) = 1 has rows' rows c along the row of H(0).
        found = linalg.cho_solve((np.linalg.qr(rows, "r"), False), own[0], check_finite=False)
        found /= own[0] @ found
        gain = np.abs(own @ found)
        errors = np.abs(images @ found) * (weight / gain)[:, None]
        if band.added:
            errors = np.linalg.norm(errors, axis=1, keepdims=True)
        taps = basis @ found
        fits.append(Fit((taps + taps[::-1]) / 2, float(errors.max())))
        emphasis = emphasis * (errors / errors.max() + LEAST_EMPHASIS)
    return min(fits, key=lambda each: each.images)


def length_for(factor: int, band: Band, tolerance: float, sums: int) -> int:
    """About the shortest that holds the images within `tolerance`, as a B-spline of `sums` does.
    It is judged from B-splines, which are quicker to place."""
    known = LEAD_DB[band.added]

    def excess(periods: int) -> float:
        """In dB."""
        beyond = max(periods - len(known), 0) * (known[-1] - known[-2])
        lead = known[min(periods, len(known)) - 1] + beyond
        lead += SHORT_PERIOD_DB / factor * max(periods - 2, 0)
        images = bsplines.images_of(factor, band.passband, band.stopband, periods)
        return 20 * math.log10(images / tolerance) - lead

    periods = sums
    while periods > 1 and excess(periods - 1) <= 0:
        periods -= 1
    spare = excess(periods) / (excess(periods) - excess(periods - 1)) if periods > 1 else 0
    length = min((periods - spare) * factor, sums * (factor - 1) + 1)
    return math.ceil(length / band.step(factor)) * band.step(factor)


def shortest(factor: int, band: Band, tolerance: float, guess: int) -> Array:
    """Or the best near `guess`, if none holds the images within `tolerance`."""
    step, length = band.step(factor), guess

    def serves(length: int) -> bool:
        return fit(factor, length, band).images <= tolerance

    while not serves(length) and length < guess + SPARE_PERIODS * factor:
        length += step
    while length - step >= factor and serves(length - step):
        length -= step
    return fit(factor, length, band).taps
