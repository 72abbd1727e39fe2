# SPDX-License-Identifier: GPL-3.0-or-later
"""One path of a channel."""

import cmath
import math
from dataclasses import KW_ONLY, dataclass
from numbers import Complex

from ..design._base import number

SPECTRA = ("jakes", "gaussian")


@dataclass(frozen=True)
class Path:
    """It adds gain f[n] exp(2j pi shift n / samp_rate) x(n - latency - delay[n]) to the output.

    Args:
        delay: In samples beyond the design's latency, up to the channel's `max_delay`.
        gain: A plain factor, which may be complex.
        rate: Samples of delay gained with each sample, from -1 to 1.
        shift: In Hz, within half the sample rate.
        doppler: Of the fading f, in Hz, up to a twentieth of the sample rate. With 0, f is 1.
        k_factor: The power of a steady part of f, over that of the rest.
        spectrum: Of the fading: "jakes", out to the Doppler; or "gaussian", with a standard
            deviation of half of it.

    Raises:
        ValueError: If a field is out of range.

    Example:
        >>> from gnuradio.polyfir import channel
        >>> echo = channel.Path(12.5, 0.3j, doppler=70)

    References:
        R. H. Clarke, Bell Syst. Tech. J., 1968; C. C. Watterson, J. R. Juroshek and W. D. Bensema,
        IEEE Trans. Commun. Technol., 1970.
    """

    delay: float
    gain: complex = 1
    _: KW_ONLY
    rate: float = 0
    shift: float = 0
    doppler: float = 0
    k_factor: float = 0
    spectrum: str = "jakes"

    def __post_init__(self) -> None:
        for name in ("delay", "doppler", "k_factor"):
            number(name, getattr(self, name), 0, math.inf, "[)")
        number("rate", self.rate, -1, 1)
        number("shift", self.shift, -math.inf, math.inf, "()")
        if not (isinstance(self.gain, Complex) and cmath.isfinite(self.gain)):
            raise ValueError(f"gain must be a finite number, not {self.gain!r:.60}")
        if self.spectrum not in SPECTRA:
            raise ValueError(f"spectrum must be jakes or gaussian, not {self.spectrum!r:.60}")
