# SPDX-License-Identifier: GPL-3.0-or-later
"""Every way in which an expert would make a conversion from one or two stages of GNU Radio's,
or of Intel IPP's.

Each stage is timed alone and the times are added, which spares the peers all handing over. A
stage has the fewest taps that an equiripple filter could, and the whole of the ripple.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import permutations, product
from typing import Any

import _race
import numpy as np
from gnuradio.polyfir.design._spec.target import order_for

from . import ipp
from .timing import CALL, race

#: Of pfb_arb_resampler: its default, which reaches 80 dB on these bands.
ARBITRARY_PHASES = 32
#: Beyond so many taps for each input, only the FFT filter can be the fastest.
LONGEST_DIRECT = 400
MOST_TAPS = 200_000


@dataclass(frozen=True)
class Stage:
    name: str
    make: Callable[[], Any]
    #: The samples that it takes in a second of signal.
    samples: float


Chain = tuple[Stage, ...]


@dataclass(frozen=True)
class Conversion:
    in_rate: float
    out_rate: float
    pass_edge: float
    stop_edge: float
    ripple_db: float
    atten_db: float

    @property
    def high(self) -> float:
        return max(self.in_rate, self.out_rate)

    def taps(self, rate: float, stop_edge: float) -> int:
        ripple = math.tanh(self.ripple_db * math.log(10) / 40)
        width = 2 * (stop_edge - self.pass_edge) / rate
        return math.ceil(0.97 * order_for(width, ripple, 10 ** (-self.atten_db / 20)))


def _runner(kind: str, taps: int, *arguments: float, rise: float = 1) -> Any:
    runner = getattr(_race, kind)(
        list(np.random.default_rng(0).standard_normal(taps) / taps), *arguments
    )
    runner.rise = max(int(rise), 1)
    return runner


@cache
def _maker(*call: Any, rise: float = 1) -> Callable[[], Any]:
    return partial(_runner, *call, rise=rise)


def _rotator(rate: float) -> Stage:
    return Stage("rotator", _race.rotator, rate)


def _stock_filters(
    job: Conversion, source: float, to: float, stop_edge: float, tuning: bool
) -> Iterator[Chain]:
    """One stage from rate to rate. With `tuning`, also as the Frequency Xlating filters do it."""
    ratio = Fraction(to / source).limit_denominator(10**7)
    up, down = ratio.numerator, ratio.denominator
    if 1 in (up, down):
        taps, factor = job.taps(max(source, to), stop_edge), up * down
        for suffix in ("2", "complex_taps")[: 1 + tuning] if taps < MOST_TAPS else ():
            rotator = (_rotator(max(source, to) if suffix == "2" else min(source, to)),) * tuning
            label = f"{'xlating ' * (suffix != '2')}{{}} by {factor}"
            kinds = [("FFT", f"fft_{suffix}", taps, down, max(source, to))]
            if up > 1:
                kinds.append(("FFT phases", f"fft_{suffix}", -(-taps // up), 1, to))
            if taps / factor < LONGEST_DIRECT:
                kinds.append(
                    (
                        "FIR",
                        f"{'fir' if up == 1 else 'interpolator'}_{suffix}",
                        taps,
                        factor,
                        source,
                    )
                )
            for name, kind, count, by, samples in kinds:
                make = _maker(kind, count, by, rise=up if name == "FIR" else 1)
                yield Stage(label.format(name), make, samples), *rotator
        return
    if (taps := job.taps(source * up, stop_edge)) < MOST_TAPS:
        yield (Stage("rational", _maker("rational", taps, up, down, rise=up // down), source),)
    taps = job.taps(source * ARBITRARY_PHASES, stop_edge)
    yield (
        Stage(
            "pfb_arb",
            _maker("arbitrary", taps, to / source, ARBITRARY_PHASES, rise=up // down),
            source,
        ),
    )


@cache
def _ipp_maker(count: int, way: ipp.Way) -> Callable[[], Any]:
    def make() -> Any:
        runner = ipp.runner(np.random.default_rng(0).standard_normal(count) / count, way)
        runner.rise = max(way.up // way.down, 1)
        return runner

    return make


def _ipp_filters(
    job: Conversion, source: float, to: float, stop_edge: float, tuning: bool
) -> Iterator[Chain]:
    """As _stock_filters. IPP has no rotator that keeps its phase, and borrows GNU Radio's."""
    ratio = Fraction(to / source).limit_denominator(10**7)
    up, down = ratio.numerator, ratio.denominator
    taps = job.taps(source * up, stop_edge)
    for complex_taps in (False, True)[: 1 + tuning] if taps < MOST_TAPS else ():
        rotator = (_rotator((min if complex_taps else max)(source, to)),) * tuning
        # In the phases of an interpolator, its FFT makes each output once.
        phases = [(-(-taps // up), 1, 1, to)] if up > 1 == down else []
        for count, *change, samples in [(taps, up, down, source), *phases]:
            for way in ipp.ways(count, 2, complex_taps, *change):
                kind = way.name.rpartition(" ")[0]
                name = f"{'xlating ' * complex_taps}{kind} by {down if up == 1 else ratio}"
                yield Stage(name, _ipp_maker(count, way), samples), *rotator
    if 1 not in (up, down) and not tuning and ipp.installed():
        make = partial(ipp.any_ratio, job.taps(source, stop_edge), to / source, ARBITRARY_PHASES)
        yield (Stage("IPP polyphase", make, source),)


def stock_chains(job: Conversion, tuning: bool) -> Iterator[Chain]:
    return _chains(job, tuning, _stock_filters)


def ipp_chains(job: Conversion, tuning: bool) -> Iterator[Chain]:
    return _chains(job, tuning, _ipp_filters)


def down_and_up(job: Conversion) -> Iterator[Chain]:
    """A narrow lowpass at one rate, as a decimator and then an interpolator.

    One of them has the spec's edges, and the other only keeps aliases or images off the band.
    """
    most = job.in_rate / (job.pass_edge + job.stop_edge)
    for factor in sorted({int(most * share) for share in (0.95, 0.8, 0.65, 0.5, 0.3)} - {0, 1}):
        low = job.in_rate / factor
        for stages, edges in product(
            (_stock_filters, _ipp_filters), permutations((job.stop_edge, low - job.stop_edge))
        ):
            for down in stages(job, job.in_rate, low, edges[0], False):
                for up in stages(job, low, job.in_rate, edges[1], False):
                    # A transform at the full rate is no faster than the filter in one stage.
                    if not any("FFT by" in stage.name for stage in (*down, *up)):
                        yield (*down, *up)


def _chains(
    job: Conversion, tuning: bool, filters: Callable[..., Iterator[Chain]]
) -> Iterator[Chain]:
    yield from filters(job, job.in_rate, job.out_rate, job.stop_edge, tuning)
    low, falling = min(job.in_rate, job.out_rate), job.in_rate > job.out_rate
    whole = job.high / low
    # The stage at the higher rate need only keep aliases and images off the band.
    factors = [n for n in range(2, int(whole) + 1) if whole % n == 0 or whole % 1]
    for middle in (job.high / n for n in factors if job.high / n > job.pass_edge + job.stop_edge):
        if middle == low:
            continue
        fast, slow = (job.in_rate, middle), (middle, job.out_rate)
        if not falling:
            fast, slow = (middle, job.out_rate), (job.in_rate, middle)
        for outer in filters(job, *fast, middle - job.stop_edge, tuning):
            for inner in filters(job, *slow, job.stop_edge, False):
                yield (*outer, *inner) if falling else (*inner, *outer)


def other_libraries(job: Conversion) -> Iterator[Chain]:
    """liquid-dsp's multistage resampler has edges of its own, which may be laxer than the job's."""
    ratio, nyquist = job.out_rate / job.in_rate, min(job.in_rate, job.out_rate) / 2

    def stage(name: str, *arguments: float) -> Chain:
        def make() -> Any:
            runner = getattr(_race, name)(*arguments)
            runner.rise = max(int(ratio), 1)
            return runner

        return (Stage(name.replace("_", " "), make, job.in_rate),)

    yield stage("soxr", job.in_rate, job.out_rate, job.pass_edge / nyquist, job.stop_edge / nyquist)
    yield stage("liquid_multistage", ratio, job.atten_db)
    cutoff = (job.pass_edge + job.stop_edge) / 2 / job.in_rate
    yield stage(
        "liquid_arbitrary", ratio, job.taps(job.in_rate, job.stop_edge) // 2, cutoff, job.atten_db
    )


@cache
def _quick_rate(make: Callable[[], Any]) -> float:
    return race([make()], rounds=2)[0]


def fastest(chains: list[Chain], count: int = 3) -> list[Chain]:
    """The few that a short race leaves in the running."""
    found: list[tuple[float, int, Chain]] = []
    for index, chain in enumerate(chains):
        seconds = 0.0
        # Most are out of it after their stage at the high rate, which many share.
        for stage in sorted(chain, key=lambda each: -each.samples):
            seconds += stage.samples / _quick_rate(stage.make)
            if len(found) == count and seconds > found[-1][0]:
                break
        found = sorted([*found, (seconds, index, chain)])[:count]
    return [chain for *_, chain in found]


def against(
    job: Conversion, ours: list[Any], chains: list[Chain], call: int = CALL
) -> tuple[list[float], list[float]]:
    """MS/s at the higher rate, of each of our runners and of each chain, from one race."""
    stages = list({stage.make: stage for chain in chains for stage in chain})
    rates = race([*ours, *(make() for make in stages)], call, rounds=31)
    timed = dict(zip(stages, rates[len(ours) :], strict=True))
    return (
        [rate * job.high / job.in_rate for rate in rates[: len(ours)]],
        [job.high / sum(s.samples / timed[s.make] for s in chain) for chain in chains],
    )


def name_of(chain: Chain) -> str:
    return ", ".join(stage.name for stage in chain)
