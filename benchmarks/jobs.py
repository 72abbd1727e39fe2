# SPDX-License-Identifier: GPL-3.0-or-later
"""The jobs that the benchmarks share, each with its stock peers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import _race
import numpy as np
from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design

from . import ipp
from .plain import plain_taps
from .timing import CALL, ours, race

#: The thesis's passband tolerance of 0.01.
RIPPLE = 20 * math.log10(1.01 / 0.99)
EACH_PHASE = " for each phase"

case_1 = partial(design.lowpass, 2, 0.025, 0.05, RIPPLE, 60)
case_2 = partial(design.lowpass, 2, 0.00625, 0.0125, RIPPLE, 60)
sharp = partial(design.lowpass, 2, 0.4, 0.402, RIPPLE, 60)
hilbert = partial(design.hilbert, 32e3, 20, -80)
seventh_band = partial(design.mth_band, 7, 0.1, 60, dont_care=True)


@dataclass
class Job:
    name: str
    make: Callable[[], Design]
    kind: str = "filter"

    @cached_property
    def design(self) -> Design:
        return self.make()

    @cached_property
    def taps(self) -> list[float]:
        if self.kind == "steady":
            return list(design.fractional_delay(0.37).taps)
        return plain_taps(self.design)

    @property
    def factor(self) -> int:
        return int(self.design.spec.get("factor", 1))

    def lanes(self, lanes: int) -> int:
        return 1 if self.kind == "hilbert" else lanes

    def ours(self, lanes: int = 2) -> Any:
        return ours(self.design, self.kind, self.lanes(lanes))

    def stock(self, lanes: int = 2) -> dict[str, Any]:
        def peer(name: str, *args: object) -> Any:
            return getattr(_race, f"{name}_{self.lanes(lanes)}")(*args)

        if self.kind == "gliding":
            return {"MMSE": peer("mmse", True)}
        if self.kind == "interpolator":
            phase = self.taps[:: self.factor]
            return {
                "polyphase FIR": peer("interpolator", self.taps, self.factor),
                # These two are spared the stuffing of zeros, and the interleaving.
                "FFT": peer("fft", self.taps, 1),
                "FFT" + EACH_PHASE: peer("fft", phase, 1),
            }
        peers = {"FFT": peer("fft", self.taps, self.factor)}
        if len(self.taps) < 400:  # Beyond that it is never the faster.
            peers["FIR"] = peer("fir", self.taps, self.factor)
        return peers

    def ipp(self, lanes: int = 2) -> dict[str, Any]:
        if self.kind == "gliding":
            return {}
        if self.kind != "interpolator":
            return ipp.peers(self.taps, self.lanes(lanes), 1, self.factor)
        phases = ipp.peers(self.taps[:: self.factor], lanes)
        return ipp.peers(self.taps, lanes, self.factor) | {
            name + EACH_PHASE: runner for name, runner in phases.items()
        }

    def against(
        self, groups: Sequence[dict[str, Any]], lanes: int = 2, call: int = CALL, rounds: int = 15
    ) -> tuple[float, list[tuple[float, str]]]:
        """Our MS/s at the higher rate; and of each group of peers, the fastest's with its name."""
        runners = [runner for group in groups for runner in group.values()]
        mine, *theirs = race([self.ours(lanes), *runners], call, rounds)
        timed = iter(theirs)

        def rate(name: str) -> float:
            """Those that interpolate at one rate make one output for each sample."""
            one_rate = "FFT" in name or name.endswith(EACH_PHASE)
            return next(timed) * (1 if one_rate else self.expansion)

        best = [max(((rate(name), name) for name in group), default=(0.0, "")) for group in groups]
        return mine * self.expansion, best

    def against_stock(
        self, lanes: int = 2, call: int = CALL, rounds: int = 15
    ) -> tuple[float, float, str]:
        mine, [(rate, name)] = self.against([self.stock(lanes)], lanes, call, rounds)
        return mine, rate, name

    @property
    def expansion(self) -> int:
        return self.factor if self.kind == "interpolator" else 1

    def liquid(self) -> Any:
        if self.kind in ("decimator", "interpolator"):
            return getattr(_race, f"liquid_{self.kind}")(self.taps, self.factor)
        if self.kind == "steady":
            return _race.liquid_delay(10)
        return _race.liquid_fft(self.taps) if self.kind == "filter" else None


def arbitrary(count: int) -> Design:
    taps = np.random.default_rng(0).standard_normal(count) / count
    return design.from_taps(taps, max_latency=2 * count)


JOBS = [
    Job("Case 1", case_1),
    Job("Case 2", case_2),
    Job("Case 2, 10 times narrower", partial(design.lowpass, 2, 0.000625, 0.00125, RIPPLE, 60)),
    Job("Case 2, 100 times narrower", partial(design.lowpass, 2, 0.0000625, 0.000125, RIPPLE, 60)),
    Job("Case 1, slicewise", partial(case_1, structure="slicewise")),
    Job("Case 2, slicewise", partial(case_2, structure="slicewise")),
    Job("Sharp", sharp),
    Job("Sharp, max_latency 7,000", partial(sharp, max_latency=7000)),
    Job("Sharp, masking", partial(sharp, structure="masking")),
    Job("Sharp, sinusoidal", partial(sharp, structure="sinusoidal")),
    Job("Sharp, direct", partial(sharp, structure="direct")),
    Job("Hilbert, complex samples", hilbert),
    Job("Hilbert, real to analytic", hilbert, "hilbert"),
    Job("sharp differentiator", partial(design.differentiator, 2, 0.4, 0.402)),
    *(Job(f"{count:,} arbitrary taps", partial(arbitrary, count)) for count in (500, 2000, 20000)),
    Job("7th-band decimation", seventh_band, "decimator"),
    Job("half-band decimation", partial(design.mth_band, 2, 0.1, 60), "decimator"),
    Job("7th-band interpolation", seventh_band, "interpolator"),
    Job("delay, steady", design.variable_delay, "steady"),
    Job("delay, gliding", design.variable_delay, "gliding"),
]
