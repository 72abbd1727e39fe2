# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring the offsets between receivers, and taking them out. See docs/delay.md."""

from .. import _native_blocks
from .._live.tuner import Tunable, Tuner
from ..design import Design
from ..design._base import MAX_DELAY, integer


def _options(
    channels: int, max_offset: int, window: int, interval: int
) -> _native_blocks.alignment_options:
    return _native_blocks.alignment_options(
        integer("channels", channels, 2, 64),
        integer("max_offset", max_offset, 1, MAX_DELAY // 2),
        integer("window", window, 512, 1 << 20),
        integer("interval", interval, 512, 1 << 30),
    )


class delay_estimator_cc(_native_blocks.delay_estimator_cc):
    """Measures the delay and phase of each of `channels` inputs against the first.

    It publishes each result on the port `estimate`.

    Args:
        channels: From 2 to 64.
        max_offset: The largest offset to look for, of either sign, in samples.
        window: The samples in a correlation: a power of two, from 512.
        interval: The samples from one correlation to the next.

    Raises:
        ValueError: If an argument is out of range.

    Example:
        >>> from gnuradio import polyfir
        >>> polyfir.delay_estimator_cc(2, max_offset=1000).locked()
        False
    """

    def __init__(
        self,
        channels: int = 2,
        max_offset: int = 100_000,
        *,
        window: int = 8192,
        interval: int = 32768,
    ):
        super().__init__(_options(channels, max_offset, window, interval))


class align_channels_cc(Tunable, _native_blocks.align_channels_cc):
    """Delays each channel, by a `variable_delay` design, until it lines up with the first.

    It has the port `estimate` of `delay_estimator_cc`.

    Args:
        d: The design.
        channels: From 2 to 64.
        max_offset: The largest offset to look for, of either sign, in samples.
        window: The samples in a correlation: a power of two, from 512.
        interval: The samples from one correlation to the next.
        align_phase: Whether to turn each channel to the first one's phase too.

    Raises:
        ValueError: If an argument is out of range.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.align_channels_cc(design.variable_delay(), 3, max_offset=1000)
        >>> block.locked()  # Not until it has seen a common signal.
        False

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988.
    """

    def __init__(
        self,
        d: Design,
        channels: int = 2,
        max_offset: int = 100_000,
        *,
        window: int = 8192,
        interval: int = 32768,
        align_phase: bool = False,
    ):
        self._build(Tuner(d), _options(channels, max_offset, window, interval), bool(align_phase))
