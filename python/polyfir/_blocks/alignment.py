# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring the offsets between receivers, and taking them out. See docs/delay.md."""

from typing import Any

from .. import _native_blocks
from .._live.tuner import Tunable, Tuner, lowered
from ..design import Design
from ..design._base import MAX_DELAY, integer


def _options(channels: int, max_offset: int, window: int, interval: int) -> Any:
    return _native_blocks.alignment_options(
        integer("channels", channels, 2, 64),
        integer("max_offset", max_offset, 1, MAX_DELAY // 2),
        integer("window", window, 512, 1 << 20),
        integer("interval", interval, 512, 1 << 30),
    )


class delay_estimator_cc(_native_blocks.delay_estimator_cc):
    """Measures the delay and phase of each of `channels` inputs against the first.

    It finds offsets of either sign up to `max_offset`, then correlates `window` samples in every
    `interval`, and publishes each result on the port `estimate`.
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

    With `align_phase` it also cycles each to the first one's phase. The other arguments, and the
    port `estimate`, are those of `delay_estimator_cc`.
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
        super().__init__(
            lowered(d), _options(channels, max_offset, window, interval), bool(align_phase)
        )
        self._tuner = Tuner(self, d)
