# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' kernels, on NumPy arrays. Each keeps its state from one call to the next.

>>> from gnuradio.polyfir import design
>>> Filter(design.from_taps([1, 1]), "float32").process([1, 2, 3]).tolist()
[1.0, 3.0, 5.0]
"""

import math
import threading
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._lowering import Lowering, center_freqs_of, checked, real
from .channel import Path
from .channel._arguments import lowered_change, lowered_channel
from .design import Design
from .design._base import MAX_DECIMATION, MAX_DELAY, Array, integer, number, whole_if_it_is

__all__ = [
    "ChannelBank",
    "Decimator",
    "DownConverter",
    "Filter",
    "FixedPointFilter",
    "Hilbert",
    "Interpolator",
    "Multipath",
    "Resampler",
    "UpConverter",
    "VariableDelay",
    "simd_target",
    "simd_targets",
]

_lowered = Lowering(_native.design)


def simd_target() -> str:
    """The instruction set that new kernels use. The variable POLYFIR_SIMD overrides it.

    Example:
        >>> from gnuradio.polyfir import kernel
        >>> kernel.simd_target() in kernel.simd_targets()
        True
    """
    return str(_native.simd_target())


def simd_targets() -> list[str]:
    """The instruction sets that this processor can run, fastest first.

    Example:
        >>> from gnuradio.polyfir import kernel
        >>> len(kernel.simd_targets()) >= 1
        True
    """
    return list(_native.simd_targets())


_INTEGERS = ("int16", "int8", "uint8")


def _lanes(dtype: DTypeLike) -> int:
    try:
        return ["float32", "complex64"].index(str(np.dtype(dtype))) + 1
    except (TypeError, ValueError):
        raise ValueError(f"dtype must be float32 or complex64, not {dtype!r:.60}") from None


def _type_name(dtype: DTypeLike) -> str:
    """Of a down-converter's input."""
    with suppress(TypeError, ValueError):
        if (name := str(np.dtype(dtype))) in (*_INTEGERS, "float32", "complex64"):
            return name
    raise ValueError(
        f"dtype must be float32 or complex64, or {', '.join(_INTEGERS)}, not {dtype!r:.60}"
    )


class _Kernel:
    #: The shape of the output before its samples.
    _rows: tuple[int, ...] = ()

    def __init__(self, stream: Any, dtype: DTypeLike, out_dtype: DTypeLike, group: int = 1):
        self._stream = stream
        self._dtype, self._out_dtype = np.dtype(dtype), np.dtype(out_dtype)
        self._group = group  # Array elements in a sample.
        self._streaming = threading.Lock()

    def latency(self) -> float:
        """In samples, at the higher rate if there are two."""
        return whole_if_it_is(self._stream.latency())

    def explain(self) -> str:
        """A line for each stage: its rate, its share of the cost, its method and its sizes."""
        return str(self._stream.explain())

    def set_design(self, d: Design) -> None:
        """Run another design on the true past input, as soon as enough of that is held.

        Args:
            d: Of the same kind, and for the same change of rate.

        Raises:
            ValueError: If it does not suit this kernel, which goes on as it was.
        """
        self._stream.set_design(_lowered(d))

    def _input(self, x: ArrayLike) -> Array:
        array = np.asarray(x)
        if array.dtype != self._dtype:
            rule: Any = "safe" if self._dtype.kind in "iu" else "same_kind"
            if array.size and not np.can_cast(array.dtype, self._dtype, rule):
                raise ValueError(f"x must hold {self._dtype} samples, not {array.dtype}")
            array = array.astype(self._dtype)
        if array.ndim != 1 or len(array) % self._group:
            pairs = ", of whole I/Q pairs" if self._group > 1 else ""
            raise ValueError(f"x must be one-dimensional{pairs}, not of shape {array.shape}")
        return array if array.flags.c_contiguous and array.flags.aligned else array.copy()

    def process(self, x: ArrayLike, out: Array | None = None) -> Array:
        """Stream the next samples.

        Args:
            x: A flat array of any length.
            out: Where to write, if not in a new array. It may be longer than is needed.

        Returns:
            The outputs that `x` completes.

        Raises:
            ValueError: If an array has the wrong type or shape. No sample is then taken.
        """
        samples = self._input(x)
        count = len(samples) // self._group
        with self._streaming:
            size = self._stream.outputs_for(count) * (
                1 if self._out_dtype.kind == "c" else self._group
            )
            if out is None:
                out = np.empty((*self._rows, size), self._out_dtype)
            elif not (
                isinstance(out, np.ndarray)
                and out.dtype == self._out_dtype
                and out.shape[:-1] == self._rows
                and out.ndim
                and out.shape[-1] >= size
                and out.flags.carray
            ):
                raise ValueError(
                    f"out must be a writable, contiguous array of at least {size} "
                    f"{self._out_dtype} samples"
                    + "".join(f" in each of {n} rows" for n in self._rows)
                )
            elif np.may_share_memory(samples, out):
                samples = samples.copy()
            if self._stream.process(samples, out, count):
                warnings.warn(
                    "the delay ran out of its range, and is held at the limit", stacklevel=2
                )
        return out if out.shape[-1] == size else out[..., :size]


class Filter(_Kernel):
    """Any fixed design: `scipy.signal.upfirdn(d.taps, x, interpolation, decimation)`, streamed.

    Args:
        d: A filter, or a fixed delay. If its taps are complex, so is the output.
        dtype: Of the input: "float32" or "complex64".
        decimation: From 1 to 4,096.
        interpolation: From 1 to 4,096.
        repeatable: If false, the last bits may depend on how the stream is cut, and long taps
            run several times as fast, with no latency added.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> from gnuradio.polyfir import design, kernel
        >>> kernel.Filter(design.from_taps([1, 1]), "float32").process([1, 2, 3]).tolist()
        [1.0, 3.0, 5.0]
    """

    def __init__(
        self,
        d: Design,
        dtype: DTypeLike,
        decimation: int = 1,
        *,
        interpolation: int = 1,
        repeatable: bool = True,
    ):
        lanes = _lanes(dtype)
        complex_out = lanes == 2 or np.iscomplexobj(getattr(checked(d), "taps", 0))
        stream = _native.filter_stream(
            _lowered(d),
            _native.filter_job.filter,
            lanes,
            complex_out,
            integer("decimation", decimation, 1, MAX_DECIMATION),
            integer("interpolation", interpolation, 1, MAX_DECIMATION),
            bool(repeatable),
        )
        super().__init__(stream, dtype, np.complex64 if complex_out else dtype)


class Decimator(_Kernel):
    """Divides the rate by the factor of an `mth_band` design.

    Args:
        d: The design.
        dtype: "float32" or "complex64".

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> len(kernel.Decimator(design.mth_band(4, 0.2), "float32").process(np.ones(100)))
        25

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """

    def __init__(self, d: Design, dtype: DTypeLike):
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.decimator, _lanes(dtype)),
            dtype,
            dtype,
        )


class Interpolator(_Kernel):
    """Multiplies the rate by the factor of an `mth_band` design.

    Args:
        d: The design.
        dtype: "float32" or "complex64".

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> len(kernel.Interpolator(design.mth_band(4, 0.2), "float32").process(np.ones(25)))
        100

    References:
        H. Johansson, IEEE Trans. Circuits Syst. II, 2012.
    """

    def __init__(self, d: Design, dtype: DTypeLike):
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.interpolator, _lanes(dtype)),
            dtype,
            dtype,
        )


class Hilbert(_Kernel):
    """The analytic signal of float32 samples, from a `hilbert` design.

    Args:
        d: The design.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> y = kernel.Hilbert(design.hilbert(48e3, 1e3)).process(np.cos(np.arange(2000)))
        >>> round(float(abs(y[-1])), 2)  # The envelope.
        1.0
    """

    def __init__(self, d: Design):
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.hilbert, 1),
            np.float32,
            np.complex64,
        )


class FixedPointFilter(_Kernel):
    """Exact convolution of int16 samples, interleaved if `iq`, with `d.quantized()`.

    Args:
        d: A filter with real taps.
        iq: Whether samples are pairs, I then Q.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> mean = kernel.FixedPointFilter(design.from_taps([0.5, 0.5]))
        >>> mean.process(np.array([10, 20, 40], np.int16)).tolist()
        [5, 15, 30]

    References:
        R. Lehto, doctoral thesis, Tampere University of Technology, 2009.
    """

    def __init__(self, d: Design, iq: bool = False):
        lanes = 2 if iq else 1
        stream = _native.filter_stream(
            _lowered(checked(d).quantized()), _native.filter_job.fixed_point, lanes
        )
        super().__init__(stream, np.int16, np.int16, lanes)

    def set_design(self, d: Design) -> None:
        super().set_design(checked(d).quantized())


class VariableDelay(_Kernel):
    """A `variable_delay` design or, with a complex output, an `analytic_delay` design.

    Args:
        d: The design.
        dtype: "float32" or "complex64".
        max_delay: In samples, up to 2^26.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> delay = kernel.VariableDelay(design.variable_delay(), "float32")
        >>> delay.set_delay(3)
        >>> int(delay.process(np.eye(1, 50)[0]).argmax()) - delay.latency()
        3

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988.
    """

    def __init__(self, d: Design, dtype: DTypeLike, max_delay: float = 1024):
        analytic = checked(d).spec["response"] == "analytic_delay"
        self._max_delay = number("max_delay", max_delay, 0, MAX_DELAY)
        stream = _native.delay_stream(_lowered(d), _lanes(dtype), analytic, self._max_delay)
        super().__init__(stream, dtype, np.complex64 if analytic else dtype)

    def set_delay(self, delay: float, ramp: float = 0) -> None:
        """Glide linearly to a new delay.

        Args:
            delay: In samples beyond the latency, up to `max_delay`.
            ramp: The samples that the glide takes.

        Raises:
            ValueError: If either is out of range.
        """
        self._stream.set_delay(
            number("delay", delay, 0, self._max_delay), number("ramp", ramp, 0, math.inf)
        )

    def set_delay_rate(self, rate: float) -> None:
        """Let the delay drift.

        Args:
            rate: Samples of delay gained with each sample, from -1 to 1.

        Raises:
            ValueError: If it is out of range.
        """
        self._stream.set_delay_rate(number("rate", rate, -1, 1))

    def delay(self) -> float:
        """In samples: the delay last set or, under a rate, the latest applied."""
        return float(self._stream.delay())


class Multipath(_Kernel):
    """A channel of many paths, on complex64 samples.

    Args:
        d: A `variable_delay` design.
        paths: From 1 to 64 of `channel.Path`.
        samp_rate: In Hz.
        max_delay: In samples, up to 2^24.
        center_freq: In Hz: the carrier whose phase each delay should turn; 0 is off.
        seed: Of the fading.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import channel, design, kernel
        >>> paths = channel.standard("EVA", 30.72e6)
        >>> kernel.Multipath(design.variable_delay(), paths, 30.72e6).process(np.ones(99)).shape
        (99,)

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988.
    """

    def __init__(
        self,
        d: Design,
        paths: Iterable[Path],
        samp_rate: float,
        *,
        max_delay: float = 1024,
        center_freq: float = 0,
        seed: int = 0,
    ):
        arguments = lowered_channel(paths, samp_rate, max_delay, center_freq, seed)
        super().__init__(
            _native.multipath_stream(_lowered(d), *arguments), np.complex64, np.complex64
        )

    def set_path(self, index: int, path: Path, ramp: float | None = None) -> None:
        """Glide a path's delay and gain to another's. Its fading and phase go on unbroken.

        Args:
            index: Its place in the list, from 0.
            path: What it is to be.
            ramp: The samples that the glide takes; by default, none.

        Raises:
            ValueError: If anything is out of range. The path then stays as it was.
        """
        self._stream.set_path(*lowered_change(index, path, 0 if ramp is None else ramp))


class _Converter(_Kernel):
    def __init__(
        self,
        d: Design,
        dtype: DTypeLike,
        job: _native.converter_job,
        center_freqs: list[float],
        iq: bool = False,
    ):
        name = _type_name(dtype) if job == _native.converter_job.down else ""
        if iq and name not in (*_INTEGERS, "float32"):
            raise ValueError(f"iq needs a dtype of interleaved real values, not {dtype!r:.60}")
        lanes = 1 + bool(iq) if iq or name in _INTEGERS else _lanes(dtype)
        stored = getattr(_native.sample_type, name if name in _INTEGERS else "float32")
        stream = _native.converter_stream(
            _lowered(d), job, lanes, center_freqs, stored, isinstance(self, ChannelBank)
        )
        out = dtype if job == _native.converter_job.resampler else np.complex64
        super().__init__(stream, dtype, out, 1 + bool(iq))

    def set_rate_offset(self, ppm: float) -> None:
        """Trim the clock, from the next sample on, with no jump in time.

        Args:
            ppm: Parts in a million more outputs, within the design's `trim_ppm`.

        Raises:
            ValueError: If it is out of range.
        """
        self._stream.set_rate_offset(real("ppm", ppm))

    def rate_offset(self) -> float:
        """The last offset set, in parts in a million."""
        return float(self._stream.rate_offset())


class Resampler(_Converter):
    """Filters, and changes the rate: N samples give ceil(N out_rate / in_rate).

    Args:
        d: A `resampler` design.
        dtype: "float32" or "complex64".

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> d = design.resampler(48e3, 44.1e3)
        >>> len(kernel.Resampler(d, "float32").process(np.ones(4800)))
        4410

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """

    def __init__(self, d: Design, dtype: DTypeLike):
        super().__init__(d, dtype, _native.converter_job.resampler, [0])


class _Tuning(_Converter):
    def set_center_freq(self, center_freq: float) -> None:
        """Retune from the next sample on, with no jump in phase.

        Args:
            center_freq: In Hz, within half the rate of the side that is tuned.

        Raises:
            ValueError: If it is out of range.
        """
        self._stream.set_center_freq(0, real("center_freq", center_freq))

    def center_freq(self) -> float:
        """The last centre set, in Hz."""
        return float(self._stream.center_freq(0))


class DownConverter(_Tuning):
    """Brings `center_freq` to 0 Hz, then filters and resamples. The output is complex64.

    Args:
        d: A `resampler` or `channel_bank` design.
        dtype: "float32" or "complex64"; or "int16", "int8" or "uint8", whose full scale is 1.
        center_freq: In Hz, within half of `in_rate`.
        iq: Whether the values are pairs, I and then Q.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> tone = np.exp(2j * np.pi * 200e3 / 2.4e6 * np.arange(24_000))
        >>> tuner = kernel.DownConverter(design.resampler(2.4e6, 48e3), "complex64", 200e3)
        >>> round(float(abs(tuner.process(tone)[-1])), 1)
        1.0

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """

    def __init__(self, d: Design, dtype: DTypeLike, center_freq: float = 0, *, iq: bool = False):
        centres = [real("center_freq", center_freq)]
        super().__init__(d, dtype, _native.converter_job.down, centres, iq)


class UpConverter(_Tuning):
    """Resamples, then moves 0 Hz to `center_freq`. The output is complex64.

    Args:
        d: A `resampler` design.
        dtype: "float32" or "complex64".
        center_freq: In Hz, within half of `out_rate`.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> d = design.resampler(48e3, 192e3)
        >>> y = kernel.UpConverter(d, "complex64", 48e3).process(np.ones(500))
        >>> round(float(np.angle(y[-1] / y[-2]) / (2 * np.pi) * 192e3), -2)  # In Hz.
        48000.0

    References:
        E. B. Hogenauer, IEEE Trans. Acoust., Speech, Signal Process., 1981, for the stages at the
        high rate.
    """

    def __init__(self, d: Design, dtype: DTypeLike, center_freq: float = 0):
        super().__init__(d, dtype, _native.converter_job.up, [real("center_freq", center_freq)])


class ChannelBank(_Converter):
    """A down-converter for each centre. `process` returns channels by samples, as complex64.

    Args:
        d: A `channel_bank` or `resampler` design.
        dtype: As in `DownConverter`.
        center_freqs: From 1 to 1,024 of them, in Hz, within half of `in_rate`.
        iq: Whether the values are pairs, I and then Q.

    Raises:
        ValueError: If the design does not suit, or an argument is out of range.

    Example:
        >>> import numpy as np
        >>> from gnuradio.polyfir import design, kernel
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> y = kernel.ChannelBank(d, "complex64", [0, 250e3]).process(np.ones(24_000))
        >>> [round(float(abs(row[-1])), 1) for row in y]
        [1.0, 0.0]

    References:
        R. E. Crochiere, IEEE Trans. Acoust., Speech, Signal Process., 1980, for the shared stage.
    """

    def __init__(
        self, d: Design, dtype: DTypeLike, center_freqs: Iterable[float], *, iq: bool = False
    ):
        centres = center_freqs_of(center_freqs)
        super().__init__(d, dtype, _native.converter_job.down, centres, iq)
        self._rows = (len(centres),)

    def _channel(self, channel: int) -> int:
        return integer("channel", channel, 0, self._rows[0] - 1)

    def set_center_freq(self, channel: int, center_freq: float) -> None:
        """Retune one channel, with no jump in phase. No bit of another changes.

        Args:
            channel: Its row, from 0.
            center_freq: In Hz, within half of `in_rate`.

        Raises:
            ValueError: If either is out of range.
        """
        self._stream.set_center_freq(self._channel(channel), real("center_freq", center_freq))

    def center_freq(self, channel: int) -> float:
        """One channel's centre.

        Args:
            channel: Its row, from 0.

        Returns:
            The last centre set, in Hz.
        """
        return float(self._stream.center_freq(self._channel(channel)))

    def set_enabled(self, channel: int, flag: bool) -> None:
        """Wake a channel, or put it to sleep. No bit of another changes.

        Args:
            channel: Its row, from 0.
            flag: If false, it takes no arithmetic, and its row holds zeros.

        Raises:
            ValueError: If the channel is out of range.
        """
        self._stream.set_enabled(self._channel(channel), bool(flag))

    def enabled(self, channel: int) -> bool:
        """Whether a channel is awake.

        Args:
            channel: Its row, from 0.

        Returns:
            The last state set.
        """
        return bool(self._stream.enabled(self._channel(channel)))
