# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that change the rate by any ratio. docs/conversion.md has their ports and tags."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from .. import _native_blocks
from .._live.tuner import Scalable, Tuner
from .._lowering import center_freqs_of, real, text
from ..design import Design
from ..design._base import integer, number


def _options(
    bursts: bool,
    length_tag: str,
    tag_key: str = "",
    iq: bool = True,
    wake_db: float | None = None,
    hang_ms: float = 0,
    keep_pace: bool = False,
) -> _native_blocks.converter_options:
    return _native_blocks.converter_options(
        bool(bursts),
        text("length_tag", length_tag),
        text("tag_key", tag_key),
        bool(iq),
        None if wake_db is None else real("wake_db", wake_db),
        real("hang_ms", hang_ms),
        bool(keep_pace),
    )


class _Converter(Scalable):
    #: Whether an item of integers is I and Q.
    _iq = True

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
            _options(bursts, length_tag, tag_key, self._iq),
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
    """Filters floats, and changes their rate by any ratio.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.resampler_fff(design.resampler(48e3, 44.1e3, trim_ppm=200))
        >>> block.set_rate_offset(50)  # 44,102.205 outputs a second.

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """


class resampler_ccf(_Resampler, _native_blocks.resampler_ccf):
    """Filters complex samples, and changes their rate by any ratio.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.resampler_ccf(design.resampler(48e3, 44.1e3, trim_ppm=200))
        >>> block.set_rate_offset(50)  # 44,102.205 outputs a second.

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """


class down_converter_ccc(_Tuning, _native_blocks.down_converter_ccc):
    """Brings `center_freq` to 0 Hz, then filters and resamples.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.down_converter_ccc(design.resampler(2.4e6, 48e3), center_freq=200e3)
        >>> block.set_center_freq(312.5e3)

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """


class down_converter_fcc(_Tuning, _native_blocks.down_converter_fcc):
    """As `down_converter_ccc`, for real input. A cosine comes out with half its amplitude.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.down_converter_fcc(design.resampler(2.4e6, 48e3), center_freq=200e3)
        >>> block.set_center_freq(312.5e3)

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """


class _TuningIntegers(_Tuning):
    def __init__(self, d: Design, center_freq: float = 0, *, iq: bool = True, **options: Any):
        """Make the block.

        Args:
            d: A `resampler` design.
            center_freq: In Hz, within half of `in_rate`.
            iq: Whether an item is I and then Q, or one real value. Full scale is 1.
            options: As for `down_converter_ccc`.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._iq = iq
        super().__init__(d, center_freq, **options)


class down_converter_scc(_TuningIntegers, _native_blocks.down_converter_scc):
    """As `down_converter_ccc`, on 16-bit integers: UHD's sc16.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.down_converter_scc(design.resampler(2.4e6, 48e3), center_freq=200e3)
        >>> block.set_center_freq(312.5e3)

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """


class down_converter_bcc(_TuningIntegers, _native_blocks.down_converter_bcc):
    """As `down_converter_ccc`, on signed bytes: UHD's sc8.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.down_converter_bcc(design.resampler(2.4e6, 48e3), center_freq=200e3)
        >>> block.set_center_freq(312.5e3)

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """


class up_converter_ccc(_Tuning, _native_blocks.up_converter_ccc):
    """Resamples, then moves 0 Hz to `center_freq`.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.up_converter_ccc(design.resampler(48e3, 2.4e6), center_freq=200e3)

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """

    _tuned_rate = "out_rate"


class _Bank(_Converter):
    def __init__(
        self,
        d: Design,
        center_freqs: Iterable[float],
        *,
        bursts: bool = False,
        length_tag: str = "packet_len",
        tag_key: str = "freq",
        wake_db: float | None = None,
        hang_ms: float = 500,
        keep_pace: bool = False,
    ):
        """Make the block.

        Args:
            d: A `channel_bank` or `resampler` design.
            center_freqs: From 1 to 1,024 of them, in Hz, within half of `in_rate`.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.
            tag_key: The key of stream tags that retune, as `freq` messages do; "" for none.
            wake_db: If given, a channel sleeps until its power passes so many dB of full scale.
                The bank then looks ahead, which adds to its latency.
            hang_ms: How long it must be below that to sleep again.
            keep_pace: Whether a sleeping channel gives zeros, so that it can be added to others.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._build(
            Tuner(d, tuned_rate="in_rate"),
            center_freqs_of(center_freqs),
            _options(bursts, length_tag, tag_key, self._iq, wake_db, hang_ms, keep_pace),
        )

    def _channel(self, channel: int) -> int:
        return integer("channel", channel, 0, self._base.channels() - 1)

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
        if len(centres) != self._base.channels():
            raise ValueError(
                f"center_freqs must list {self._base.channels()} channels, not {len(centres)}"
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

    def set_enabled(self, channel: int, flag: bool) -> None:
        """Wake a channel, or put it to sleep. No bit of another changes.

        Args:
            channel: Its output, from 0.
            flag: If false, it takes no arithmetic, and gives no output.

        Raises:
            ValueError: If the channel is out of range.
        """
        self._base.set_enabled(self._channel(channel), bool(flag))

    def powers(self) -> list[float]:
        """Each channel's, in dB of full scale, within the last few milliseconds; asleep or not."""
        return list(self._base.powers())

    def enabled(self, channel: int) -> bool:
        """Whether a channel is awake.

        Args:
            channel: Its output, from 0.

        Returns:
            The last state set.
        """
        return bool(self._base.enabled(self._channel(channel)))


class _IntegerBank(_Bank):
    def __init__(
        self, d: Design, center_freqs: Iterable[float], *, iq: bool = True, **options: Any
    ):
        """Make the block.

        Args:
            d: A `channel_bank` or `resampler` design.
            center_freqs: From 1 to 1,024 of them, in Hz, within half of `in_rate`.
            iq: Whether an item is I and then Q, or one real value. Full scale is 1.
            options: As for `channel_bank_ccc`.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._iq = iq
        super().__init__(d, center_freqs, **options)


class channel_bank_ccc(_Bank, _native_blocks.channel_bank_ccc):
    """A down-converter for each centre, with an output each.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> bank = polyfir.channel_bank_ccc(d, [100e3, 250e3])
        >>> bank.set_enabled(1, False)

    References:
        R. E. Crochiere, IEEE Trans. Acoust., Speech, Signal Process., 1980, for the shared stage.
    """


class channel_bank_fcc(_Bank, _native_blocks.channel_bank_fcc):
    """As `channel_bank_ccc`, for real input. A cosine comes out with half its amplitude.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> bank = polyfir.channel_bank_fcc(d, [100e3, 250e3])
        >>> bank.set_enabled(1, False)

    References:
        R. E. Crochiere, IEEE Trans. Acoust., Speech, Signal Process., 1980, for the shared stage.
    """


class channel_bank_scc(_IntegerBank, _native_blocks.channel_bank_scc):
    """As `channel_bank_ccc`, on 16-bit integers: UHD's sc16.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> bank = polyfir.channel_bank_scc(d, [100e3, 250e3])
        >>> bank.set_enabled(1, False)

    References:
        R. E. Crochiere, IEEE Trans. Acoust., Speech, Signal Process., 1980, for the shared stage.
    """


class channel_bank_bcc(_IntegerBank, _native_blocks.channel_bank_bcc):
    """As `channel_bank_ccc`, on signed bytes: UHD's sc8.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> bank = polyfir.channel_bank_bcc(d, [100e3, 250e3])
        >>> bank.set_enabled(1, False)

    References:
        R. E. Crochiere, IEEE Trans. Acoust., Speech, Signal Process., 1980, for the shared stage.
    """


class _Bridge(Scalable):
    def __init__(self, d: Design, buffer_ms: float = 60):
        """Make the block.

        Args:
            d: A `resampler` design, whose `trim_ppm` covers the difference between the clocks.
            buffer_ms: The signal that it holds. It must exceed the two ends' bursts together.

        Raises:
            ValueError: If the design has no trim, or `buffer_ms` is out of range.
        """
        self._build(Tuner(d), real("buffer_ms", buffer_ms))


class clock_bridge_fff(_Bridge, _native_blocks.clock_bridge_fff):
    """Resamples floats between a source and a sink that each keep their own time.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.resampler(48e3, 48e3, trim_ppm=2500)
        >>> bridge = polyfir.clock_bridge_fff(d, buffer_ms=200)

    References:
        F. Adriaensen, Controlling adaptive resampling, Linux Audio Conference, 2012.
    """


class clock_bridge_ccf(_Bridge, _native_blocks.clock_bridge_ccf):
    """Resamples complex samples between a source and a sink that each keep their own time.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.resampler(48e3, 48e3, trim_ppm=2500)
        >>> bridge = polyfir.clock_bridge_ccf(d, buffer_ms=200)

    References:
        F. Adriaensen, Controlling adaptive resampling, Linux Audio Conference, 2012.
    """
