# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that change the rate by any ratio. docs/conversion.md has their ports and tags."""

from collections.abc import Iterable
from functools import partial

from .. import _native_blocks
from .._live.tuner import Scalable, Tuner
from .._lowering import center_freqs_of, real, text
from ..design import Design
from ..design._base import integer, number


def _options(bursts: bool, length_tag: str, tag_key: str = "") -> _native_blocks.converter_options:
    return _native_blocks.converter_options(
        bool(bursts), text("length_tag", length_tag), text("tag_key", tag_key)
    )


class _Converter(Scalable):
    def set_rate_offset(self, ppm: float) -> None:
        """Trim the clock while it runs, with no jump in time.

        Args:
            ppm: Parts in a million more outputs, within the design's `trim_ppm`.

        Raises:
            ValueError: If it is out of range.
        """
        self._base.set_rate_offset(real("ppm", ppm))


class _Resampler(_Converter):
    def __init__(self, d: Design, *, bursts: bool = False, length_tag: str = "packet_len"):
        """Make the block.

        Args:
            d: A `resampler` design.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._build(Tuner(d), _options(bursts, length_tag))


class _Tuning(_Converter):
    _tuned_rate = "in_rate"

    def __init__(
        self,
        d: Design,
        center_freq: float = 0,
        *,
        bursts: bool = False,
        length_tag: str = "packet_len",
        tag_key: str = "freq",
    ):
        """Make the block.

        Args:
            d: A `resampler` design.
            center_freq: In Hz, within half the rate of the side that is tuned.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.
            tag_key: The key of stream tags that retune, as `freq` messages do; "" for none.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._build(
            Tuner(d, tuned_rate=self._tuned_rate),
            real("center_freq", center_freq),
            _options(bursts, length_tag, tag_key),
        )

    def set_center_freq(self, center_freq: float) -> None:
        """Retune from the next sample on, with no solver and no jump in phase.

        Args:
            center_freq: In Hz, within half the rate of the side that is tuned.

        Raises:
            ValueError: If it is out of range.
        """
        self._tuner.move_center(real("center_freq", center_freq), self._base.set_center_freq)


class resampler_fff(_Resampler, _native_blocks.resampler_fff):
    """Filters floats, and changes their rate by any ratio."""


class resampler_ccf(_Resampler, _native_blocks.resampler_ccf):
    """Filters complex samples, and changes their rate by any ratio."""


class down_converter_ccc(_Tuning, _native_blocks.down_converter_ccc):
    """Brings `center_freq` to 0 Hz, then filters and resamples."""


class down_converter_fcc(_Tuning, _native_blocks.down_converter_fcc):
    """As `down_converter_ccc`, for real input. A cosine comes out with half its amplitude."""


class up_converter_ccc(_Tuning, _native_blocks.up_converter_ccc):
    """Resamples, then moves 0 Hz to `center_freq`."""

    _tuned_rate = "out_rate"


class channel_bank_ccc(_Converter, _native_blocks.channel_bank_ccc):
    """A down-converter for each centre, with an output each."""

    def __init__(
        self,
        d: Design,
        center_freqs: Iterable[float],
        *,
        bursts: bool = False,
        length_tag: str = "packet_len",
        tag_key: str = "freq",
    ):
        """Make the block.

        Args:
            d: A `channel_bank` or `resampler` design.
            center_freqs: From 1 to 1,024 of them, in Hz, within half of `in_rate`.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.
            tag_key: The key of stream tags that retune, as `freq` messages do; "" for none.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._build(
            Tuner(d, tuned_rate="in_rate"),
            center_freqs_of(center_freqs),
            _options(bursts, length_tag, tag_key),
        )

    def _channel(self, channel: int) -> int:
        return integer("channel", channel, 0, self.channels() - 1)

    def set_center_freq(self, channel: int, center_freq: float) -> None:
        """Retune one channel, with no jump in phase. No bit of another changes.

        Args:
            channel: Its output, from 0.
            center_freq: In Hz, within half of `in_rate`.

        Raises:
            ValueError: If either is out of range.
        """
        index = self._channel(channel)
        self._tuner.move_center(
            real("center_freq", center_freq), partial(self._base.set_center_freq, index), index
        )

    def set_center_freqs(self, center_freqs: Iterable[float]) -> None:
        """Retune every channel whose centre differs.

        Args:
            center_freqs: One for each output, in Hz, within half of `in_rate`.

        Raises:
            ValueError: If any is out of range, or their number is wrong. None is then retuned.
        """
        centres, nyquist = center_freqs_of(center_freqs), self._tuner.widest_center()
        if len(centres) != self.channels():
            raise ValueError(
                f"center_freqs must list {self.channels()} channels, not {len(centres)}"
            )
        checked = [number("each of center_freqs", each, -nyquist, nyquist) for each in centres]
        for channel, centre in enumerate(checked):
            self.set_center_freq(channel, centre)

    def center_freq(self, channel: int) -> float:
        """One channel's centre.

        Args:
            channel: Its output, from 0.

        Returns:
            The last centre set, in Hz.
        """
        return float(self._base.center_freq(self._channel(channel)))
