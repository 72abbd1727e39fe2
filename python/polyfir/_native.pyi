# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels, from bindings/kernels.cc.
from enum import Enum
from typing import Any

from numpy.typing import NDArray

class design:
    def __init__(self, text: str, /) -> None: ...

class filter_job(Enum):
    filter = 0
    hilbert = 1
    decimator = 2
    interpolator = 3
    fixed_point = 4

class converter_job(Enum):
    resampler = 0
    down = 1
    up = 2

class sample_type(Enum):
    float32 = 0
    int16 = 1
    int8 = 2
    uint8 = 3

class _stream:
    def explain(self) -> str: ...
    def set_design(self, d: design, /) -> None: ...
    def latency(self) -> float: ...
    def outputs_for(self, count: int, /) -> int: ...
    def process(self, x: NDArray[Any], out: NDArray[Any], count: int, /) -> bool | None: ...

class filter_stream(_stream):
    def __init__(
        self,
        d: design,
        job: filter_job,
        lanes: int,
        complex_taps: bool = False,
        decimation: int = 1,
        interpolation: int = 1,
        repeatable: bool = True,
    ) -> None: ...

class converter_stream(_stream):
    def __init__(
        self,
        d: design,
        job: converter_job,
        lanes: int,
        center_freqs: list[float],
        type: sample_type,
        is_bank: bool,
        /,
    ) -> None: ...
    def set_enabled(self, channel: int, awake: bool, /) -> None: ...
    def enabled(self, channel: int, /) -> bool: ...
    def set_center_freq(self, channel: int, center_freq: float, /) -> None: ...
    def center_freq(self, channel: int, /) -> float: ...
    def set_rate_offset(self, ppm: float, /) -> None: ...
    def rate_offset(self) -> float: ...

class delay_stream(_stream):
    def __init__(self, d: design, lanes: int, analytic: bool, max_delay: float, /) -> None: ...
    def set_delay(self, delay: float, ramp: float, /) -> None: ...
    def set_delay_rate(self, rate: float, /) -> None: ...
    def delay(self) -> float: ...

class multipath_stream(_stream):
    def __init__(self, d: design, channel: Any, paths: Any, /) -> None: ...

def simd_target() -> str: ...
def simd_targets() -> list[str]: ...
def bannable_methods() -> list[str]: ...
def check_ban() -> None: ...
