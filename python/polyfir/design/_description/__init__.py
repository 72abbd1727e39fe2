# SPDX-License-Identifier: GPL-3.0-or-later
"""What the kernels run. docs/design-files.md has the format."""

from dataclasses import dataclass

from .converter import Converter
from .integer_taps import IntegerTaps
from .program import Program
from .subfilters import Subfilters


@dataclass(frozen=True)
class Description:
    """What each kind of block would run. A design has the parts that suit it."""

    filter: Program | None = None
    #: With one output for each phase.
    interpolator: Program | None = None
    farrow: Subfilters | None = None
    fixed_point: IntegerTaps | None = None
    converter: Converter | None = None
    #: Of a filter that works at a lower rate: the most by which any output differs from the
    #: convolution with its taps, over the input's peak.
    aliases: float = 0
    #: Whether the filter shifts the phase by 90 degrees, and so can make an analytic signal.
    quadrature: bool = False
    #: What the filter delays by beyond its latency, in samples.
    fraction: float = 0
