# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' kernels, on NumPy arrays. Each keeps its state from one call to the next.

>>> from gnuradio.polyfir import design
>>> Filter(design.from_taps([1, 1]), "float32").process([1, 2, 3]).tolist()
[1.0, 3.0, 5.0]
"""

import math
import threading
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._lowering import Lowering, checked
from .design import Design
from .design._base import MAX_DECIMATION, MAX_DELAY, Array, integer, number, whole_if_it_is

__all__ = [
    "Decimator",
    "Filter",
    "FixedPointFilter",
    "Hilbert",
    "Interpolator",
    "VariableDelay",
    "simd_target",
    "simd_targets",
]

_lowered = Lowering(_native.design)


def simd_target() -> str:
    """The instruction set that new kernels use. The variable POLYFIR_SIMD overrides it."""
    return str(_native.simd_target())


def simd_targets() -> list[str]:
    """The instruction sets that this processor can run, fastest first."""
    return list(_native.simd_targets())


def _lanes(dtype: DTypeLike) -> int:
    try:
        return ["float32", "complex64"].index(str(np.dtype(dtype))) + 1
    except (TypeError, ValueError):
        raise ValueError(f"dtype must be float32 or complex64, not {dtype!r:.60}") from None


class _Kernel:
    def __init__(self, stream: Any, dtype: DTypeLike, out_dtype: DTypeLike, group: int = 1):
        self._stream = stream
        self._dtype, self._out_dtype = np.dtype(dtype), np.dtype(out_dtype)
        self._group = group  # Array elements in a sample.
        self._streaming = threading.Lock()

    def latency(self) -> float:
        """In samples, at the higher rate if there are two."""
        return whole_if_it_is(self._stream.latency())

    def set_design(self, d: Design) -> None:
        """Run `d` on the true past input, as soon as enough of that is held."""
        self._stream.set_design(_lowered(d))

    def _input(self, x: ArrayLike) -> Array:
        array = np.asarray(x)
        if array.dtype != self._dtype:
            rule: Any = "safe" if self._dtype.kind == "i" else "same_kind"
            if array.size and not np.can_cast(array.dtype, self._dtype, rule):
                raise ValueError(f"x must hold {self._dtype} samples, not {array.dtype}")
            array = array.astype(self._dtype)
        if array.ndim != 1 or len(array) % self._group:
            pairs = ", of whole I/Q pairs" if self._group > 1 else ""
            raise ValueError(f"x must be one-dimensional{pairs}, not of shape {array.shape}")
        return array if array.flags.c_contiguous and array.flags.aligned else array.copy()

    def process(self, x: ArrayLike, out: Array | None = None) -> Array:
        """The outputs that `x` completes: in a new array, or at the start of `out`."""
        samples = self._input(x)
        count = len(samples) // self._group
        with self._streaming:
            size = self._stream.outputs_for(count) * self._group
            if out is None:
                out = np.empty(size, self._out_dtype)
            elif not (
                isinstance(out, np.ndarray)
                and out.dtype == self._out_dtype
                and out.ndim == 1
                and len(out) >= size
                and out.flags.carray
            ):
                raise ValueError(
                    f"out must be a writable, contiguous array of at least {size} "
                    f"{self._out_dtype} samples"
                )
            elif np.may_share_memory(samples, out):
                samples = samples.copy()
            if self._stream.process(samples, out, count):
                warnings.warn(
                    "the delay ran out of its range, and is held at the limit", stacklevel=2
                )
        return out if len(out) == size else out[:size]


class Filter(_Kernel):
    """Any fixed design, keeping every `decimation`-th output. Complex taps need complex64."""

    def __init__(self, d: Design, dtype: DTypeLike, decimation: int = 1):
        step = integer("decimation", decimation, 1, MAX_DECIMATION)
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.filter, _lanes(dtype), step),
            dtype,
            dtype,
        )


class Decimator(_Kernel):
    """Divides the rate by the factor of an `mth_band` design."""

    def __init__(self, d: Design, dtype: DTypeLike):
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.decimator, _lanes(dtype), 1),
            dtype,
            dtype,
        )


class Interpolator(_Kernel):
    """Multiplies the rate by the factor of an `mth_band` design."""

    def __init__(self, d: Design, dtype: DTypeLike):
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.interpolator, _lanes(dtype), 1),
            dtype,
            dtype,
        )


class Hilbert(_Kernel):
    """The analytic signal of float32 samples, from a `hilbert` design."""

    def __init__(self, d: Design):
        super().__init__(
            _native.filter_stream(_lowered(d), _native.filter_job.hilbert, 1, 1),
            np.float32,
            np.complex64,
        )


class FixedPointFilter(_Kernel):
    """Exact convolution of int16 samples, interleaved if `iq`, with `d.quantized()`."""

    def __init__(self, d: Design, iq: bool = False):
        lanes = 2 if iq else 1
        stream = _native.filter_stream(
            _lowered(checked(d).quantized()), _native.filter_job.fixed_point, lanes, 1
        )
        super().__init__(stream, np.int16, np.int16, lanes)

    def set_design(self, d: Design) -> None:
        super().set_design(checked(d).quantized())


class VariableDelay(_Kernel):
    """A `variable_delay` design or, with a complex output, an `analytic_delay` design."""

    def __init__(self, d: Design, dtype: DTypeLike, max_delay: float = 1024):
        analytic = checked(d).spec["response"] == "analytic_delay"
        self._max_delay = number("max_delay", max_delay, 0, MAX_DELAY)
        stream = _native.delay_stream(_lowered(d), _lanes(dtype), analytic, self._max_delay)
        super().__init__(stream, dtype, np.complex64 if analytic else dtype)

    def set_delay(self, delay: float, ramp: float = 0) -> None:
        """Glide linearly to `delay` samples, beyond the latency, over `ramp` samples."""
        self._stream.set_delay(
            number("delay", delay, 0, self._max_delay), number("ramp", ramp, 0, math.inf)
        )

    def set_delay_rate(self, rate: float) -> None:
        """Let the delay grow by `rate` samples with each sample."""
        self._stream.set_delay_rate(number("rate", rate, -1, 1))

    def delay(self) -> float:
        return float(self._stream.delay())
