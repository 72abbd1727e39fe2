# SPDX-License-Identifier: GPL-3.0-or-later
"""Every structure. To add one, write its file and list it here."""

from . import direct, fft, magnitude, minimum_phase, root_nyquist
from .delay import farrow, fractional
from .masking import generalized_masking, interpolated, masking
from .polynomial import blockwise, nested_spline, sinusoidal, slicewise, spline
from .protocol import Structure
from .rate import converter, mth_band, multirate

STRUCTURES: tuple[Structure, ...] = (
    direct.STRUCTURE,
    interpolated.STRUCTURE,
    masking.STRUCTURE,
    generalized_masking.STRUCTURE,
    spline.STRUCTURE,
    nested_spline.STRUCTURE,
    slicewise.STRUCTURE,
    blockwise.STRUCTURE,
    sinusoidal.STRUCTURE,
    fft.STRUCTURE,
    multirate.STRUCTURE,
    magnitude.STRUCTURE,
    minimum_phase.STRUCTURE,
    root_nyquist.STRUCTURE,
    mth_band.STRUCTURE,
    converter.STRUCTURE,
    fractional.STRUCTURE,
    *farrow.STRUCTURES,
)


def names_for(response: str) -> tuple[str, ...]:
    """The structures that can be asked for by name."""
    return tuple(dict.fromkeys(each.name for each in STRUCTURES if response in each.responses))
