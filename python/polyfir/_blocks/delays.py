# SPDX-License-Identifier: GPL-3.0-or-later
"""The variable delays. docs/delay.md has their messages, tags and profiles."""

import os
from collections.abc import Iterable

from .. import _native_blocks
from .._formats.profile import SplitTime, Time, read_profile, split_time, start_of
from .._live.tuner import Tunable, Tuner
from .._lowering import real, text
from ..design import Design
from ..design._base import MAX_DELAY, number

Profile = str | os.PathLike[str] | Iterable[tuple[Time, float]] | None


def _rows_of(profile: Profile) -> list[tuple[SplitTime, float]]:
    if isinstance(profile, str | os.PathLike):
        return read_profile(profile) if profile else []
    try:
        pairs = () if profile is None else profile
        return [(split_time("a profile's time", t), real("a profile's delay", d)) for t, d in pairs]
    except TypeError:
        raise ValueError("profile must be a file name, or pairs of a time and a delay") from None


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
        bursts: bool = False,
        length_tag: str = "packet_len",
        subtract_latency: bool = False,
        smooth: bool = False,
    ):
        """Make the block.

        Args:
            d: The design.
            delay: In samples beyond the latency.
            max_delay: The most that any control can ask for, up to 2^26 samples.
            rate: Samples of delay gained with each sample, from -1 to 1.
            default_ramp: In samples, for messages and tags that give none.
            samp_rate: In Hz, for times, profiles and carrier phase. It outranks `rx_rate` tags,
                unless it is 0.
            start_time: Of the first sample, in seconds, until an `rx_time` tag says otherwise: a
                number, its text, a pair of whole seconds and a fraction, ISO 8601, or "profile"
                for the time of its first row.
            center_freq: In Hz: the carrier whose phase the delay should turn; 0 is off.
            profile: A file, or a list, of times and delays in seconds.
            tag_key: The key of stream tags that retune, as `dly` messages do; "" for none.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.
            subtract_latency: Whether a profile gives the whole delay, as in gr-satellites.
            smooth: Whether a profile is followed by cubics, so that its Doppler has no steps.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        rows = _rows_of(profile)
        options = _native_blocks.delay_options(
            real("samp_rate", samp_rate),
            start_of(start_time, (time for time, _ in rows)),
            text("tag_key", tag_key),
            bool(bursts),
            text("length_tag", length_tag),
            bool(subtract_latency),
            bool(smooth),
        )
        limit = number("max_delay", max_delay, 0, MAX_DELAY)
        self._build(Tuner(d), number("delay", delay, 0, limit), limit, options)
        self.set_default_ramp(default_ramp)
        self.set_center_freq(center_freq)
        self.set_delay_rate(rate)
        self._base.set_profile(rows)

    def set_delay(self, delay: float, ramp: float = 0) -> None:
        """Glide linearly to a new delay.

        Args:
            delay: In samples beyond the latency, up to `max_delay`.
            ramp: The samples that the glide takes.

        Raises:
            ValueError: If either is out of range.
        """
        self._base.set_delay(real("delay", delay), real("ramp", ramp))

    def set_delay_offset(self, samples: float, ramp: float = 0) -> None:
        """Add to whatever else sets the delay. It ends no profile, glide or rate.

        Args:
            samples: Of either sign. A sum that is out of range is held at the limit.
            ramp: The samples that the glide takes.

        Raises:
            ValueError: If either is out of range.
        """
        self._base.set_delay_offset(real("samples", samples), real("ramp", ramp))

    def set_delay_rate(self, rate: float) -> None:
        """Let the delay drift.

        Args:
            rate: Samples of delay gained with each sample, from -1 to 1.

        Raises:
            ValueError: If it is out of range.
        """
        self._base.set_delay_rate(real("rate", rate))

    def set_default_ramp(self, ramp: float) -> None:
        """Set the glide of messages and tags that give none.

        Args:
            ramp: In samples.

        Raises:
            ValueError: If it is out of range.
        """
        self._base.set_default_ramp(real("ramp", ramp))

    def set_samp_rate(self, samp_rate: float) -> None:
        """Set the rate for times, profiles and carrier phase. It outranks `rx_rate` tags.

        Args:
            samp_rate: In Hz.

        Raises:
            ValueError: If it is out of range.
        """
        self._base.set_samp_rate(real("samp_rate", samp_rate))

    def set_center_freq(self, center_freq: float) -> None:
        """Give the output the carrier phase that the delay implies.

        Args:
            center_freq: In Hz; 0 is off.

        Raises:
            ValueError: If the output is real, or the sample rate is unknown.
        """
        self._base.set_center_freq(real("center_freq", center_freq))

    def set_profile(self, profile: Profile) -> None:
        """Follow a delay that is given against time, until a delay or rate is set.

        Args:
            profile: A file, or a list, of times and delays in seconds. None, or an empty name,
                stops following and holds the delay.

        Raises:
            ValueError: If a row is malformed or out of order, or the sample rate is unknown.
            OSError: If the file cannot be read.
        """
        self._base.set_profile(_rows_of(profile))


class variable_delay_ff(_Delay, _native_blocks.variable_delay_ff):
    """A `variable_delay` design on floats. It copies exactly at whole delays.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.variable_delay_ff(design.variable_delay(), delay=2.5)
        >>> block.set_delay(100.25, ramp=4800)  # Both in samples.

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988.
    """


class variable_delay_cc(_Delay, _native_blocks.variable_delay_cc):
    """A `variable_delay` design on complex samples. It copies exactly at whole delays.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.variable_delay_cc(design.variable_delay(), delay=2.5)
        >>> block.set_delay(100.25, ramp=4800)  # Both in samples.

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988.
    """


class analytic_delay_fc(_Delay, _native_blocks.analytic_delay_fc):
    """An `analytic_delay` design on floats: the delayed input is the output's real part.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.analytic_delay_fc(design.analytic_delay(), delay=2.5)
        >>> block.set_delay(100.25, ramp=4800)  # Both in samples.

    References:
        E. Hermanowicz and H. Johansson, IEEE Trans. Circuits Syst. II, 2007.
    """


class analytic_delay_cc(_Delay, _native_blocks.analytic_delay_cc):
    """An `analytic_delay` design on complex samples. It stops the negative frequencies.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.analytic_delay_cc(design.analytic_delay(), delay=2.5)
        >>> block.set_delay(100.25, ramp=4800)  # Both in samples.

    References:
        E. Hermanowicz and H. Johansson, IEEE Trans. Circuits Syst. II, 2007.
    """
