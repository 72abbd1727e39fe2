# SPDX-License-Identifier: GPL-3.0-or-later
"""Linear phase in real and complex FIR filters.

After P. Kabal, "Real and Complex Linear-Phase FIR Filters", McGill University, 2007. Taps
g[0..N] have linear phase when g[n] = exp(2j beta) conj(g[N - n]). Their response is then
exp(j beta) exp(-j omega N / 2) B(omega), where the zero-phase response B is real.

>>> classify([0, 1, 2, -2, -1]).type
4
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._base import Array
from ._spectrum import dtft
from ._symmetry import as_taps, type_name, type_of, zeros_forced_by

__all__ = ["Symmetry", "classify", "factor", "zero_phase"]

_FORCED_FACTORS = {1: [1.0], 2: [1.0, 1.0], 3: [1.0, 0.0, -1.0], 4: [1.0, -1.0]}


@dataclass(frozen=True)
class Symmetry:
    """How a filter's taps mirror, once zeros at either end are set aside."""

    type: int | None  #: 1 to 4 for real taps times a constant, else None.
    phase: float  #: The constant phase beta, above -pi/2 and up to pi/2.
    delay: float  #: In samples, leading zeros included.
    leading_zeros: int
    trailing_zeros: int

    @property
    def forced_zeros(self) -> tuple[float, ...]:
        """Where the response must be zero, in fractions of Nyquist."""
        return zeros_forced_by(self.type)

    def __str__(self) -> str:
        return type_name(self.type) if self.type else "conjugate-symmetric"


def classify(taps: ArrayLike, tolerance: float = 1e-12) -> Symmetry | None:
    """Find how taps mirror.

    Args:
        taps: Real or complex.
        tolerance: How far they may differ from their mirror image, as a fraction of the largest.

    Returns:
        Their symmetry, or None if they have none.

    Raises:
        ValueError: If `taps` is no flat list of finite numbers.

    Example:
        >>> from gnuradio.polyfir.design import linear_phase
        >>> found = linear_phase.classify([1, 2, -2, -1])
        >>> found.type, found.delay
        (4, 1.5)

    References:
        P. Kabal, Real and Complex Linear-Phase FIR Filters, McGill University, 2007.
    """
    array = as_taps(taps)
    limit = tolerance * np.abs(array).max()
    used = np.flatnonzero(np.abs(array) > limit)
    if len(used) == 0:
        return None
    first, last = int(used[0]), int(used[-1])
    core = array[first : last + 1] / np.abs(array).max()

    def mirrors(image: Array) -> bool:
        return bool(np.abs(core - image).max() <= tolerance)

    twice = np.angle(core @ core[::-1])
    if not mirrors(np.exp(1j * twice) * core[::-1].conj()):
        return None
    kind = next((type_of(last - first, s) for s in (1, -1) if mirrors(s * core[::-1])), None)
    phase = float(twice / 2 if twice > 1e-12 - math.pi else math.pi / 2)
    return Symmetry(kind, phase + 0.0, (first + last) / 2, first, len(array) - 1 - last)


def _symmetry(taps: Array) -> Symmetry:
    symmetry = classify(taps)
    if symmetry is None:
        raise ValueError("taps do not have linear phase")
    return symmetry


def factor(taps: ArrayLike) -> tuple[Array, Array]:
    """Split off the zeros that the symmetry forces.

    Args:
        taps: Real or complex.

    Returns:
        The factor with those zeros, and the Type I filter that is left. Their convolution is
        `taps` without its leading and trailing zeros.

    Raises:
        ValueError: If the taps do not have linear phase.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir.design import linear_phase
        >>> forced, rest = linear_phase.factor([1, 3, 3, 1])  # Type II has a zero at Nyquist.
        >>> np.convolve(forced, rest).tolist(), len(forced)
        ([1.0, 3.0, 3.0, 1.0], 2)

    References:
        P. Kabal, Real and Complex Linear-Phase FIR Filters, McGill University, 2007.
    """
    array = as_taps(taps)
    symmetry = _symmetry(array)
    core = array[symmetry.leading_zeros : len(array) - symmetry.trailing_zeros]
    forced = np.array(_FORCED_FACTORS[symmetry.type or 1])
    rest = core[: len(core) - len(forced) + 1].copy()
    if step := len(forced) - 1:  # Dividing by 1 +- z^-step is a running sum.
        for phase in range(step):
            signs = (-forced[-1]) ** np.arange(len(rest[phase::step]))
            rest[phase::step] = signs * np.cumsum(signs * rest[phase::step])
        rest[len(rest) // 2 :] = rest[len(rest) // 2 :: -1]
    return forced, rest


def zero_phase(taps: ArrayLike, freqs: ArrayLike, samp_rate: float = 2) -> Array:
    """The real response B, which unlike the magnitude keeps its sign.

    Args:
        taps: Real or complex.
        freqs: In the unit of `samp_rate`, of any shape.
        samp_rate: In Hz; with 2, frequencies are fractions of Nyquist.

    Returns:
        B at each of `freqs`.

    Raises:
        ValueError: If the taps do not have linear phase.

    Example:
        >>> from gnuradio.polyfir.design import linear_phase
        >>> linear_phase.zero_phase([1, 1, 1], [0.0, 1.0]).round(6).tolist()
        [3.0, -1.0]

    References:
        P. Kabal, Real and Complex Linear-Phase FIR Filters, McGill University, 2007.
    """
    array = as_taps(taps)
    symmetry = _symmetry(array)
    points = np.asarray(freqs, float) * 2 / samp_rate
    response = dtft(array, points.ravel(), symmetry.delay) * np.exp(-1j * symmetry.phase)
    return response.real.reshape(points.shape)
