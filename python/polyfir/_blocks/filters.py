# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that run a fixed filter. docs/blocks.md has their ports and tags."""

import math
from typing import Any

from .. import _native_blocks
from .._live.background import background
from .._live.tuner import Tunable, Tuner, lowered
from .._lowering import checked
from ..design import Design
from ..design._base import MAX_DECIMATION, MAX_ORDER, integer, number


class _Fixed(Tunable):
    """`latency` pads this design, and every later one, to that many samples."""

    @staticmethod
    def _prepare(d: object) -> Design:
        return checked(d)

    def __init__(self, d: Design, *, latency: float | None = None):
        self._make(d, latency)

    def _make(self, d: Design, latency: float | None, *settings: Any) -> None:
        d = self._prepare(d)
        fixed = None if latency is None else number("latency", latency, 0, MAX_ORDER)
        super().__init__(lowered(d), *settings, fixed)  # type: ignore[call-arg]
        self._tuner = Tuner(self, d, self._prepare)


class _Filter(_Fixed):
    def __init__(self, d: Design, decimation: int = 1, *, latency: float | None = None):
        self._make(d, latency, integer("decimation", decimation, 1, MAX_DECIMATION))


class filter_fff(_Filter, _native_blocks.filter_fff):
    """Any design with real taps, on floats, keeping every `decimation`-th output."""


class filter_ccf(_Filter, _native_blocks.filter_ccf):
    """Any design with real taps, on complex samples, keeping every `decimation`-th output."""


class filter_ccc(_Filter, _native_blocks.filter_ccc):
    """Any design, shifted or not, with a centre that retunes with no solver.

    `redesign` keeps the centre; `set_design` takes the design's own.
    """

    def set_center_freq(self, center_freq: float) -> None:
        """Move the response's DC to `center_freq`, within half the design's sample rate."""
        nyquist = self.design().samp_rate / 2
        centre = number("center_freq", center_freq, -math.inf, math.inf)
        # When the rate and the centre rise together, the centre must wait for the new design.
        self._tuner.next_center = (
            centre if abs(centre) > nyquist and background.busy(self._tuner) else None
        )
        if self._tuner.next_center is None:
            super().set_center_freq(centre)


class hilbert_fc(_Fixed, _native_blocks.hilbert_fc):
    """The analytic signal: the delayed input, plus j times its transform by a `hilbert` design."""


class decimator_fff(_Fixed, _native_blocks.decimator_fff):
    """Divides the rate of floats by the factor of an `mth_band` design."""


class decimator_ccf(_Fixed, _native_blocks.decimator_ccf):
    """Divides the rate of complex samples by the factor of an `mth_band` design."""


class interpolator_fff(_Fixed, _native_blocks.interpolator_fff):
    """Multiplies the rate of floats by the factor of an `mth_band` design."""


class interpolator_ccf(_Fixed, _native_blocks.interpolator_ccf):
    """Multiplies the rate of complex samples by the factor of an `mth_band` design."""


class fixed_point_filter_ss(_Fixed, _native_blocks.fixed_point_filter_ss):
    """Exact convolution of int16 samples with `d.quantized()`, rounded and saturated once.

    With `iq`, an item is two shorts, I then Q, as in UHD's sc16.
    """

    def __init__(self, d: Design, iq: bool = False, *, latency: float | None = None):
        self._make(d, latency, bool(iq))

    @staticmethod
    def _prepare(d: object) -> Design:
        return checked(d).quantized()
