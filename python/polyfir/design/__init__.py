# SPDX-License-Identifier: GPL-3.0-or-later
"""Filter and delay designs, from a spec in Hz and dB. See docs/python.md.

>>> d = lowpass(2.4e6, 30e3, 60e3, ripple_db=0.1, atten_db=60)
>>> d.meets_spec
True
"""

from . import linear_phase
from ._base import DesignError, progress
from ._design import Design, load
from ._responses import (
    analytic_delay,
    bandpass,
    bandstop,
    channel_bank,
    differentiator,
    fractional_delay,
    from_taps,
    highpass,
    hilbert,
    lowpass,
    magnitude,
    mth_band,
    resampler,
    root_nyquist,
    variable_delay,
)
from ._structures.delay.farrow import AnalyticFarrow, Farrow
from ._structures.delay.fractional import FractionalDelay
from ._structures.direct import Direct
from ._structures.fft import Fft
from ._structures.masking.generalized_masking import GeneralizedMasking
from ._structures.masking.interpolated import Interpolated
from ._structures.masking.masking import EdgeByEdge, Masking
from ._structures.minimum_phase import MinimumPhase
from ._structures.polynomial.blockwise import Blockwise
from ._structures.polynomial.nested_spline import NestedSpline
from ._structures.polynomial.sinusoidal import Sinusoidal
from ._structures.polynomial.slicewise import Slicewise
from ._structures.polynomial.spline import Spline
from ._structures.rate.mth_band import MthBand
from ._structures.rate.multirate import Multirate

__all__ = [
    "AnalyticFarrow",
    "Blockwise",
    "Design",
    "DesignError",
    "Direct",
    "EdgeByEdge",
    "Farrow",
    "Fft",
    "FractionalDelay",
    "GeneralizedMasking",
    "Interpolated",
    "Masking",
    "MinimumPhase",
    "MthBand",
    "Multirate",
    "NestedSpline",
    "Sinusoidal",
    "Slicewise",
    "Spline",
    "analytic_delay",
    "bandpass",
    "bandstop",
    "channel_bank",
    "differentiator",
    "fractional_delay",
    "from_taps",
    "highpass",
    "hilbert",
    "linear_phase",
    "load",
    "lowpass",
    "magnitude",
    "mth_band",
    "progress",
    "resampler",
    "root_nyquist",
    "variable_delay",
]
