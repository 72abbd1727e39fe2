# SPDX-License-Identifier: GPL-3.0-or-later
"""The variable delays. docs/delay.md has their messages, tags and profiles."""

import math
import os
from collections.abc import Iterable
from typing import Any

from .. import _native_blocks
from .._formats.profile import Time, read_profile, split_time
from .._live.tuner import Tunable, Tuner, lowered
from ..design import Design
from ..design._base import MAX_DELAY, number

Profile = str | os.PathLike[str] | Iterable[tuple[Time, float]] | None


def _real(name: str, value: float) -> float:
    """C++ checks the range, and names it."""
    return value if isinstance(value, float) else number(name, value, -math.inf, math.inf)


class _Delay(Tunable):
    """y[n] = x(n - latency - delay[n]). An optional float input adds to each sample's delay."""

    def __init__(
        self,
        d: Design,
        delay: float = 0.0,
        max_delay: float = 1024,
        *,
        rate: float = 0,
        default_ramp: float = 0,
        samp_rate: float = 0,
        start_time: Time = 0,
        center_freq: float = 0,
        profile: Profile = None,
        tag_key: str = "dly",
    ):
        """Each keyword but `start_time` and `tag_key` has a setter, which describes it.

        `start_time` is the first sample's, until an `rx_time` tag says otherwise. Stream tags
        with `tag_key` retune as `dly` messages do.
        """
        if not isinstance(tag_key, str):
            raise ValueError(f"tag_key must be a string, not {tag_key!r:.60}")
        options = _native_blocks.delay_options(
            _real("samp_rate", samp_rate), split_time("start_time", start_time), tag_key
        )
        limit = number("max_delay", max_delay, 0, MAX_DELAY)
        self._base.__init__(lowered(d), number("delay", delay, 0, limit), limit, options)
        self.set_default_ramp(default_ramp)
        self.set_center_freq(center_freq)
        self.set_delay_rate(rate)
        self.set_profile(profile)
        self._tuner = Tuner(self, d)

    @property
    def _base(self) -> Any:
        return super()

    def set_delay(self, delay: float, ramp: float = 0) -> None:
        """Glide linearly to `delay` samples, beyond the latency, over `ramp` samples."""
        self._base.set_delay(_real("delay", delay), _real("ramp", ramp))

    def set_delay_rate(self, rate: float) -> None:
        """Let the delay grow by `rate` samples with each sample."""
        self._base.set_delay_rate(_real("rate", rate))

    def set_default_ramp(self, ramp: float) -> None:
        """Set the ramp, in samples, of messages and tags that give none."""
        self._base.set_default_ramp(_real("ramp", ramp))

    def set_samp_rate(self, samp_rate: float) -> None:
        """Set the rate for times, profiles and carrier phase, as an `rx_rate` tag does."""
        self._base.set_samp_rate(_real("samp_rate", samp_rate))

    def set_center_freq(self, center_freq: float) -> None:
        """Give the output the carrier phase that the delay implies, at this many Hz; 0 is off."""
        self._base.set_center_freq(_real("center_freq", center_freq))

    def set_profile(self, profile: Profile) -> None:
        """Follow a file, or a list, of times and delays in seconds, until a delay or rate is set.

        None, or an empty name, stops following and holds the delay.
        """
        rows = []
        if isinstance(profile, str | os.PathLike):
            rows = read_profile(profile) if profile else []
        elif profile is not None:
            try:
                rows = [
                    (split_time("a profile's time", t), _real("a profile's delay", d))
                    for t, d in profile
                ]
            except TypeError:
                raise ValueError(
                    "profile must be a file name, or pairs of a time and a delay"
                ) from None
        self._base.set_profile(rows)


class variable_delay_ff(_Delay, _native_blocks.variable_delay_ff):
    """A `variable_delay` design on floats. It copies exactly at whole delays."""


class variable_delay_cc(_Delay, _native_blocks.variable_delay_cc):
    """A `variable_delay` design on complex samples. It copies exactly at whole delays."""


class analytic_delay_fc(_Delay, _native_blocks.analytic_delay_fc):
    """An `analytic_delay` design on floats: the delayed input is the output's real part."""


class analytic_delay_cc(_Delay, _native_blocks.analytic_delay_cc):
    """An `analytic_delay` design on complex samples. It stops the negative frequencies."""
