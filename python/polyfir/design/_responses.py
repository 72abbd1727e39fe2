# SPDX-License-Identifier: GPL-3.0-or-later
"""The functions that users call for a design."""

import inspect
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ._design import Design, design_of
from ._request import Request
from ._spec.options import Layout
from ._structures import taps as given_taps


def _solved(response: str, /, **arguments: Any) -> Design:
    return design_of(Request.of(response, **arguments).solve())


def lowpass(
    samp_rate: float,
    pass_edge: float,
    stop_edge: float,
    ripple_db: float = 0.1,
    atten_db: float = 60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
    phase: str = "linear",
) -> Design:
    """Pass 0 to `pass_edge`, and stop from `stop_edge` up.

    Args:
        samp_rate: In Hz, or in any unit that the edges share.
        pass_edge: The top of the passband, in Hz.
        stop_edge: The bottom of the stopband, in Hz, up to half of `samp_rate`.
        ripple_db: Peak to peak in the passband, whose gain is 1.
        atten_db: The least attenuation in the stopband, up to 120.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.
        phase: "linear", or "minimum" for the same magnitude with far less delay. `latency` is
            then the group delay in the middle of the passband.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.lowpass(2.4e6, 30e3, 60e3, atten_db=70)
        >>> np.abs(d.response([0, 30e3, 60e3])).round(1).tolist()
        [1.0, 1.0, 0.0]

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972, for the plain filter.
        docs/methods.md credits each other structure.
    """
    return _solved("lowpass", **locals())


def highpass(
    samp_rate: float,
    stop_edge: float,
    pass_edge: float,
    ripple_db: float = 0.1,
    atten_db: float = 60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
    phase: str = "linear",
) -> Design:
    """Stop 0 to `stop_edge`, and pass from `pass_edge` up.

    Args:
        samp_rate: In Hz, or in any unit that the edges share.
        stop_edge: The top of the stopband, in Hz; 0 stops DC alone.
        pass_edge: The bottom of the passband, in Hz.
        ripple_db: Peak to peak in the passband, whose gain is 1.
        atten_db: The least attenuation in the stopband, up to 120.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.
        phase: "linear", or "minimum" for the same magnitude with far less delay. `latency` is
            then the group delay in the middle of the passband.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.highpass(48e3, 50, 300)  # Blocks DC and mains hum.
        >>> np.abs(d.response([0, 50, 300])).round(1).tolist()
        [0.0, 0.0, 1.0]

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972, for the plain filter.
        docs/methods.md credits each other structure.
    """
    return _solved("highpass", **locals())


def bandpass(
    samp_rate: float,
    stop_low: float,
    pass_low: float,
    pass_high: float,
    stop_high: float,
    ripple_db: float = 0.1,
    atten_db: float = 60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
    phase: str = "linear",
) -> Design:
    """Pass `pass_low` to `pass_high`, on both sides of DC.

    For one side only, use `lowpass(...).shifted(center_freq)`.

    Args:
        samp_rate: In Hz, or in any unit that the edges share.
        stop_low: The top of the lower stopband, in Hz.
        pass_low: The bottom of the passband, in Hz.
        pass_high: The top of the passband, in Hz.
        stop_high: The bottom of the upper stopband, in Hz.
        ripple_db: Peak to peak in the passband, whose gain is 1.
        atten_db: The least attenuation in the stopband, up to 120.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.
        phase: "linear", or "minimum" for the same magnitude with far less delay. `latency` is
            then the group delay in the middle of the passband.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.bandpass(48e3, 100, 300, 3e3, 3.4e3)  # Speech.
        >>> np.abs(d.response([100, 1e3, -1e3, 3.4e3])).round(1).tolist()
        [0.0, 1.0, 1.0, 0.0]

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972, for the plain filter.
        docs/methods.md credits each other structure.
    """
    return _solved("bandpass", **locals())


def bandstop(
    samp_rate: float,
    pass_low: float,
    stop_low: float,
    stop_high: float,
    pass_high: float,
    ripple_db: float = 0.1,
    atten_db: float = 60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
    phase: str = "linear",
) -> Design:
    """Stop `stop_low` to `stop_high`, on both sides of DC.

    Args:
        samp_rate: In Hz, or in any unit that the edges share.
        pass_low: The top of the lower passband, in Hz.
        stop_low: The bottom of the stopband, in Hz.
        stop_high: The top of the stopband, in Hz.
        pass_high: The bottom of the upper passband, in Hz.
        ripple_db: Peak to peak in the passband, whose gain is 1.
        atten_db: The least attenuation in the stopband, up to 120.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.
        phase: "linear", or "minimum" for the same magnitude with far less delay. `latency` is
            then the group delay in the middle of the passband.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.bandstop(48e3, 800, 980, 1020, 1200)  # A whistle at 1 kHz.
        >>> np.abs(d.response([800, 1e3, 1200])).round(1).tolist()
        [1.0, 0.0, 1.0]

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972, for the plain filter.
        docs/methods.md credits each other structure.
    """
    return _solved("bandstop", **locals())


def differentiator(
    samp_rate: float,
    pass_edge: float,
    stop_edge: float,
    error_db: float = -60,
    atten_db: float = 60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
) -> Design:
    """The response j omega, in radians a sample, up to `pass_edge`.

    Args:
        samp_rate: In Hz, or in any unit that the edges share.
        pass_edge: The top of the band that is differentiated, in Hz.
        stop_edge: The bottom of the stopband, in Hz.
        error_db: 20 log10 of the worst error, relative to omega.
        atten_db: The least attenuation in the stopband, up to 120.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> from gnuradio.polyfir import design
        >>> d = design.differentiator(48e3, 5e3, 8e3)
        >>> round(float(abs(d.response([4e3])[0])), 2)  # 2 pi 4e3 / 48e3
        0.52

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972, for the plain filter.
        docs/methods.md credits each other structure.
    """
    return _solved("differentiator", **locals())


def hilbert(
    samp_rate: float,
    edge: float,
    error_db: float = -80,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
) -> Design:
    """The response -j from `edge` to samp_rate / 2 - `edge`.

    Args:
        samp_rate: In Hz, or in any unit that the edges share.
        edge: In Hz, below a quarter of `samp_rate`.
        error_db: 20 log10 of the worst error, from -120 to below 0.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.

    Returns:
        A verified design, for `hilbert_fc`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.hilbert(48e3, 300)
        >>> np.abs(d.response([0, 300, 23.7e3])).round(1).tolist()
        [0.0, 1.0, 1.0]

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972, for the plain filter.
        docs/methods.md credits each other structure.
    """
    return _solved("hilbert", **locals())


def mth_band(
    factor: int,
    rolloff: float,
    atten_db: float = 60,
    *,
    dont_care: bool = False,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
) -> Design:
    """A filter for changing the rate by `factor`, in which every factor-th tap is zero.

    Args:
        factor: From 2 to 256.
        rolloff: The fraction of the slow rate's Nyquist band that is not passed.
        atten_db: The least attenuation in the stopband, up to 120.
        dont_care: Let the roll-off alias, which buys H. Johansson's supersymmetry.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.

    Returns:
        A verified design, for the decimators and the interpolators.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> from gnuradio.polyfir import design
        >>> d = design.mth_band(4, 0.2)
        >>> d.taps[d.latency :: 4][:3].tolist()  # The centre, and then exact zeros.
        [0.25, 0.0, 0.0]

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """
    return _solved("mth_band", **locals())


def root_nyquist(
    sps: int,
    rolloff: float,
    isi_db: float = -50,
    atten_db: float = 60,
    *,
    strict: bool = True,
    max_latency: float | None = None,
) -> Design:
    """A pulse of unit energy that is its own matched filter, like a root-raised cosine but shorter.

    Args:
        sps: Samples a symbol, from 2 to 256.
        rolloff: The excess bandwidth, above 0 and up to 1.
        isi_db: The power of all other symbols over the main one's, behind two of these.
        atten_db: Below the gain at 0 Hz, from (1 + `rolloff`) / 2 of the symbol rate up.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. If the pulse needs more, the error says how many.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`: with `interpolation=sps` it shapes
        symbols, and without it is their matched filter.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> pulse = design.root_nyquist(4, 0.35)
        >>> len(pulse.taps), round(float(np.sum(pulse.taps**2)), 3)
        (49, 1.0)

    References:
        C. L. Lawson, doctoral thesis, University of California, Los Angeles, 1961, for the
        reweighting.
    """
    return _solved("root_nyquist", **locals())


def magnitude(
    samp_rate: float,
    freqs: ArrayLike,
    gains: ArrayLike,
    ripple_db: float = 0.1,
    stop_edge: float | None = None,
    atten_db: float = 60,
    *,
    structure: str | Layout = "auto",
    strict: bool = True,
    max_latency: float | None = None,
    phase: str = "linear",
) -> Design:
    """Follow any gain, as to undo a droop or to de-emphasise.

    Args:
        samp_rate: In Hz, or in any unit that the frequencies share.
        freqs: In Hz. Two or more, rising, up to half of `samp_rate`. Outside them the gain is
            free, up to 1 dB above the largest.
        gains: One positive factor for each, not in dB. A smooth curve joins them.
        ripple_db: Peak to peak about that curve.
        stop_edge: If given, the bottom of a stopband in Hz, above the last of `freqs`.
        atten_db: How far below 1 the stopband stays, up to 120.
        structure: "auto" or "direct", which are the same here; or a layout, which is only solved.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. If the filter needs more, the error says how many.
        phase: "linear", or "minimum" for the same magnitude with far less delay. `latency` is
            then the group delay in the middle of the passband.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.magnitude(48e3, [0, 5e3, 10e3], [1, 0.7, 0.5], stop_edge=14e3)
        >>> np.abs(d.response([5e3, 10e3, 14e3])).round(1).tolist()
        [0.7, 0.5, 0.0]

    References:
        T. W. Parks and J. H. McClellan, IEEE Trans. Circuit Theory, 1972.
    """
    return _solved("magnitude", **locals())


def fractional_delay(
    fraction: float,
    bandwidth: float = 0.8,
    error_db: float = -60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    method: str = "minimax",
    max_latency: float | None = None,
) -> Design:
    """A fixed delay of `latency + fraction` samples, with H. Johansson's mirrored tails.

    Args:
        fraction: In samples, from 0 to below 1.
        bandwidth: The fraction of the Nyquist band over which the delay is accurate.
        error_db: 20 log10 of the worst error, from -120 to below 0.
        method: "minimax" or "least_squares". The spec bounds the worst error with either.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.

    Returns:
        A verified design, for `filter_ccf` or `filter_fff`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> d = design.fractional_delay(0.25)
        >>> round(float(np.arange(len(d.taps)) @ d.taps / d.taps.sum() - d.latency), 2)
        0.25

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """
    return _solved("fractional_delay", **locals())


def variable_delay(
    bandwidth: float = 0.8,
    error_db: float = -60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
) -> Design:
    """C. W. Farrow's variable delay, for both sides of DC.

    Args:
        bandwidth: The fraction of the Nyquist band over which the delay is accurate.
        error_db: 20 log10 of the worst error, from -120 to below 0.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.

    Returns:
        A verified design, for `variable_delay_cc`, `variable_delay_ff` or `align_channels_cc`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> from gnuradio.polyfir import design
        >>> d = design.variable_delay()
        >>> float(d.taps_at(0)[d.latency])  # A whole delay is an exact copy.
        1.0

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988.
    """
    return _solved("variable_delay", **locals())


def analytic_delay(
    bandwidth: float = 0.6,
    error_db: float = -60,
    *,
    structure: str | Layout = "auto",
    minimize: str = "time",
    strict: bool = True,
    max_latency: float | None = None,
) -> Design:
    """E. Hermanowicz and H. Johansson's variable delay for a band centred on samp_rate / 4.

    It stops the mirrored band.

    Args:
        bandwidth: The fraction of the Nyquist band over which the delay is accurate.
        error_db: 20 log10 of the worst error, from -120 to below 0.
        structure: "auto"; a structure's name, whose layout is searched; or a layout, which is
            only solved.
        minimize: "time", for the fastest stream, or "multipliers", for a long search.
        strict: Whether a design that misses its spec is refused.
        max_latency: In samples. The fastest design within it is returned; if there is none,
            the error gives the least that would do.

    Returns:
        A verified design, for `analytic_delay_cc` or `analytic_delay_fc`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design
        >>> taps = design.analytic_delay().taps_at(0.3)
        >>> np.abs(np.polyval(taps[::-1], [-1j, 1j])).round(1).tolist()  # At +-samp_rate / 4.
        [1.0, 0.0]

    References:
        E. Hermanowicz and H. Johansson, IEEE Trans. Circuits Syst. II, 2007.
    """
    return _solved("analytic_delay", **locals())


def resampler(
    in_rate: float,
    out_rate: float,
    pass_edge: float | None = None,
    stop_edge: float | None = None,
    ripple_db: float = 0.1,
    atten_db: float = 80,
    *,
    trim_ppm: float = 0,
    max_latency: float | None = None,
    strict: bool = True,
    phase: str = "linear",
) -> Design:
    """Filter, and change the rate by any ratio up to 1,000,000 either way.

    Args:
        in_rate: In Hz. Both rates count as the exact decimals that were typed.
        out_rate: In Hz. It may equal `in_rate`.
        pass_edge: The top of the passband, in Hz; by default 0.4 of the lower rate.
        stop_edge: The bottom of the stopband, in Hz; by default half the lower rate. Up to that
            rate less `pass_edge`, signals alias into the transition band only.
        ripple_db: Peak to peak in the passband, whose gain is 1.
        atten_db: How far below a tone all its aliases and images total, and all that a stopband
            tone causes. Up to 120.
        trim_ppm: How far `set_rate_offset` may move the ratio, in parts in a million.
        max_latency: In samples of the higher rate. The fastest design within it is returned; if
            there is none, the error gives the least that would do.
        strict: Whether a design that misses its spec is refused.
        phase: "linear", or "minimum" for the same magnitude with far less delay. `latency` is
            then the group delay in the middle of the passband.

    Returns:
        A verified design, for the resamplers and for the down- and up-converters.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> d = design.resampler(48e3, 44.1e3)
        >>> len(kernel.Resampler(d, "float32").process(np.ones(4800)))
        4410

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate. C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988, for a fractional ratio.
    """
    return _solved("resampler", **locals())


def channel_bank(
    in_rate: float,
    out_rate: float,
    pass_edge: float | None = None,
    stop_edge: float | None = None,
    ripple_db: float = 0.1,
    atten_db: float = 80,
    *,
    channels: int = 16,
    max_latency: float | None = None,
    strict: bool = True,
) -> Design:
    """As `resampler`, for many channels of one stream, which share a first stage if that is faster.

    Args:
        in_rate: In Hz, of the wide stream.
        out_rate: In Hz, of each channel.
        pass_edge: In Hz from a channel's centre; by default 0.4 of the lower rate.
        stop_edge: In Hz from a channel's centre; by default half the lower rate.
        ripple_db: Peak to peak in the passband, wherever the centre lies.
        atten_db: As in `resampler`, wherever the centre lies. Up to 120.
        channels: How many to plan for, up to 1,024. The design runs any number.
        max_latency: In samples of the higher rate, as in `resampler`.
        strict: Whether a design that misses its spec is refused.

    Returns:
        A verified design, for `channel_bank_ccc`.

    Raises:
        ValueError: If an argument is out of range.
        DesignError: If no design meets the spec. The message says what to relax.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> kernel.ChannelBank(d, "complex64", [0, 250e3]).process(np.ones(2400)).shape
        (2, 24)

    References:
        R. E. Crochiere, IEEE Trans. Acoust., Speech, Signal Process., 1980, for the shared stage.
    """
    return _solved("channel_bank", **locals())


def from_taps(taps: ArrayLike, samp_rate: float = 2, *, max_latency: float | None = None) -> Design:
    """Any real or complex taps, as a direct-form filter that uses whatever symmetry they have.

    Args:
        taps: The impulse response: 1 to 1,000,001 finite numbers.
        samp_rate: In Hz, for `response`, `shifted` and tags.
        max_latency: In samples. Zeros may go in front of long taps, up to this latency, which
            gives the kernel the time to run them by fast convolution alone.

    Returns:
        A design whose latency is the centre of the symmetry or, without one, the place of the
        largest tap.

    Raises:
        ValueError: If the taps are no flat list of finite numbers.
        DesignError: If their own latency is above `max_latency`.

    Example:
        >>> from gnuradio.polyfir import design
        >>> design.from_taps([1, 2, 3, 2, 1]).latency
        2

    References:
        P. Kabal, Real and Complex Linear-Phase FIR Filters, McGill University, 2007, for the kinds
        of symmetry.
    """
    return design_of(given_taps.blueprint(taps, samp_rate, max_latency))


#: The functions that solve for a spec, by name.
DESIGNERS: dict[str, Callable[..., Design]] = {
    each.__name__: each
    for each in (
        lowpass,
        highpass,
        bandpass,
        bandstop,
        differentiator,
        hilbert,
        mth_band,
        root_nyquist,
        magnitude,
        fractional_delay,
        variable_delay,
        analytic_delay,
        resampler,
        channel_bank,
    )
}


def request_of(designer: Any, /, *args: Any, **kwargs: Any) -> Request | None:
    """What calling `designer` would ask for; None if it is not one of DESIGNERS."""
    if DESIGNERS.get(getattr(designer, "__name__", "")) is not designer:
        return None
    call = inspect.signature(designer).bind(*args, **kwargs)
    call.apply_defaults()
    return Request.of(designer.__name__, **call.arguments)
