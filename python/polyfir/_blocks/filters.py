# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that run a fixed filter. docs/blocks.md has their ports."""

from collections.abc import Callable
from typing import Any

from .. import _native_blocks
from .._live.tuner import Scalable, Tuner
from .._lowering import checked, real, text
from ..design import Design
from ..design._base import MAX_DECIMATION, MAX_ORDER, integer, number


class _Fixed(Scalable):
    def __init__(
        self,
        d: Design,
        *,
        latency: float | None = None,
        samp_rate: float = 0,
        bursts: bool = False,
        length_tag: str = "packet_len",
    ):
        """Make the block.

        Args:
            d: The design.
            latency: In samples at the higher rate. Every design is padded to it.
            samp_rate: The input's, in Hz, for tags and buffers; 0 leaves it to the design.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._make(d, (), latency, samp_rate, bursts, length_tag)

    def _make(
        self,
        d: Design,
        settings: tuple[Any, ...],
        latency: float | None,
        samp_rate: float,
        bursts: bool,
        length_tag: str,
        prepare: Callable[[Design], Design] = checked,
        interpolation: int = 1,
        repeatable: bool = True,
    ) -> None:
        fixed = None if latency is None else number("latency", latency, 0, MAX_ORDER)
        options = _native_blocks.filter_options(
            real("samp_rate", samp_rate),
            bool(bursts),
            text("length_tag", length_tag),
            integer("interpolation", interpolation, 1, MAX_DECIMATION),
            bool(repeatable),
        )
        self._build(Tuner(d, prepare, fixed), *settings, fixed, options)

    def set_samp_rate(self, samp_rate: float) -> None:
        """Say what rate the tags should tell of. The design stays as it is.

        Args:
            samp_rate: The input's, in Hz; 0 leaves it to the design, or else to `rx_rate` tags.

        Raises:
            ValueError: If it is out of range.
        """
        self._base.set_samp_rate(real("samp_rate", samp_rate))


class _Filter(_Fixed):
    def __init__(
        self,
        d: Design,
        decimation: int = 1,
        *,
        interpolation: int = 1,
        repeatable: bool = True,
        latency: float | None = None,
        samp_rate: float = 0,
        bursts: bool = False,
        length_tag: str = "packet_len",
    ):
        """Make the block.

        Args:
            d: A filter, or a fixed delay.
            decimation: From 1 to 4,096. Only the outputs that are kept are computed.
            interpolation: From 1 to 4,096. The design runs at so many times the input's rate,
                on the input with zeros between its samples, as in `scipy.signal.upfirdn`.
            repeatable: If false, the last bits may depend on how the stream is cut, and long
                taps run several times as fast, with no latency added.
            latency: In samples at the higher rate. Every design is padded to it.
            samp_rate: The input's, in Hz, for tags and buffers; 0 leaves it to the design.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        step = integer("decimation", decimation, 1, MAX_DECIMATION)
        sps = checked(d).spec.get("sps")

        def prepare(new: Design) -> Design:
            if interpolation == sps and checked(new).spec.get("sps", sps) != sps:
                raise ValueError(
                    f"sps cannot change from {sps}, since the block interpolates by it"
                )
            return checked(new)

        self._make(
            d, (step,), latency, samp_rate, bursts, length_tag, prepare, interpolation, repeatable
        )


class filter_fff(_Filter, _native_blocks.filter_fff):
    """Any design with real taps, on floats, keeping every `decimation`-th output.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.filter_fff(design.lowpass(48e3, 3e3, 4e3), decimation=4)
        >>> block.redesign(design.lowpass, 48e3, 2e3, 3e3).result().meets_spec
        True
    """


class filter_ccf(_Filter, _native_blocks.filter_ccf):
    """Any design with real taps, on complex samples, keeping every `decimation`-th output.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.filter_ccf(design.lowpass(48e3, 3e3, 4e3), decimation=4)
        >>> block.redesign(design.lowpass, 48e3, 2e3, 3e3).result().meets_spec
        True
    """


class _Shifting(_Filter):
    def set_center_freq(self, center_freq: float) -> None:
        """Move the response along the frequency axis.

        Args:
            center_freq: Where its DC goes, within half the sample rate that was last asked for.

        Raises:
            ValueError: If it is out of range.
        """
        self._tuner.move_center(real("center_freq", center_freq), self._base.set_center_freq)

    def design(self) -> Design:
        """The latest design accepted, at the present centre."""
        return self._tuner.centred(self._base.center_freq())


class filter_ccc(_Shifting, _native_blocks.filter_ccc):
    """Any design, shifted or not, with a centre that retunes with no solver.

    `redesign` keeps the centre; `set_design` takes the design's own.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.filter_ccc(design.lowpass(48e3, 3e3, 4e3))
        >>> block.set_center_freq(10e3)  # It now passes 7 to 13 kHz.
    """


class filter_fcc(_Shifting, _native_blocks.filter_fcc):
    """As `filter_ccc`, on floats. The output is complex.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.filter_fcc(design.lowpass(48e3, 3e3, 4e3))
        >>> block.set_center_freq(10e3)  # It now passes 7 to 13 kHz.
    """


class hilbert_fc(_Fixed, _native_blocks.hilbert_fc):
    """The analytic signal: the delayed input, plus j times its transform by a `hilbert` design.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.hilbert_fc(design.hilbert(48e3, 300))
    """


class decimator_fff(_Fixed, _native_blocks.decimator_fff):
    """Divides the rate of floats by the factor of an `mth_band` design.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.decimator_fff(design.mth_band(4, 0.2))

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """


class decimator_ccf(_Fixed, _native_blocks.decimator_ccf):
    """Divides the rate of complex samples by the factor of an `mth_band` design.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.decimator_ccf(design.mth_band(4, 0.2))

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """


class interpolator_fff(_Fixed, _native_blocks.interpolator_fff):
    """Multiplies the rate of floats by the factor of an `mth_band` design.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.interpolator_fff(design.mth_band(4, 0.2))

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """


class interpolator_ccf(_Fixed, _native_blocks.interpolator_ccf):
    """Multiplies the rate of complex samples by the factor of an `mth_band` design.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.interpolator_ccf(design.mth_band(4, 0.2))

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """


class fixed_point_filter_ss(_Fixed, _native_blocks.fixed_point_filter_ss):
    """Exact convolution of int16 samples with `d.quantized()`, rounded and saturated once.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> d = design.lowpass(48e3, 3e3, 4e3, structure="direct")
        >>> block = polyfir.fixed_point_filter_ss(d, iq=True)

    References:
        R. Lehto, doctoral thesis, Tampere University of Technology, 2009.
    """

    def __init__(
        self,
        d: Design,
        iq: bool = False,
        *,
        latency: float | None = None,
        samp_rate: float = 0,
        bursts: bool = False,
        length_tag: str = "packet_len",
    ):
        """Make the block.

        Args:
            d: A filter with real taps.
            iq: Whether an item is two shorts, I then Q, as in UHD's sc16.
            latency: In samples at the higher rate. Every design is padded to it.
            samp_rate: The input's, in Hz, for tags and buffers; 0 leaves it to the design.
            bursts: Whether each burst is filtered from silence, and grows by its tail.
            length_tag: The key of tags that give a packet's length; "" for none.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        self._make(d, (bool(iq),), latency, samp_rate, bursts, length_tag, Design.quantized)
