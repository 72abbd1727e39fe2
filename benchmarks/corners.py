# SPDX-License-Identifier: GPL-3.0-or-later
"""Conversions in the corners of the stated limits: each must design, or be refused at once."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from multiprocessing import Pool
from typing import Any

import numpy as np
from gnuradio.polyfir import design

from .timing import table

COUNT = 1000
RATES = [8e3, 22050, 44.1e3, 48e3, 192e3, 250e3, 1e6, 2.048e6, 2.4e6, 10e6, 61.44e6]


def spec(seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.4g}")

    high = float(random.choice(RATES))
    ratio = [1e6, between(1e3, 1e6), between(1, 1e3), between(1, 10), 1][random.integers(5)]
    low = high / ratio if random.random() < 0.5 else max(float(f"{high / ratio:.3g}"), high / 1e6)
    pass_edge = low * (between(0.001, 0.49), random.uniform(0.3, 0.49))[random.integers(2)]
    # One in ten is very sharp, and one in ten as wide as is allowed.
    widths = [between(1e-4, 1e-2), math.inf, *[between(0.01, 2)] * 8]
    in_rate, out_rate = (high, low)[:: random.choice([1, -1])]
    return {
        "in_rate": in_rate,
        "out_rate": out_rate,
        "pass_edge": pass_edge,
        "stop_edge": min(pass_edge * (1 + widths[random.integers(10)]), low - pass_edge),
        "ripple_db": [0.1, between(0.001, 3)][random.integers(2)],
        "atten_db": float(random.choice([120, 120, 100, 80, round(random.uniform(20, 120))])),
        "trim_ppm": float(random.choice([0, 0, 100, 1000, 10000, 100000])),
    }


def attempt(seed: int) -> tuple[int, float, float, str]:
    """The seconds that it took, the longest of them with no word of progress, and any refusal."""
    times, refusal = [time.perf_counter()], ""
    try:
        with design.progress(lambda _: times.append(time.perf_counter())):
            assert design.resampler(**spec(seed)).meets_spec
    except ValueError as error:
        refusal = str(error)
    times.append(time.perf_counter())
    return seed, times[-1] - times[0], float(np.diff(times).max()), refusal


def _rows() -> Iterator[tuple[str, object]]:
    with Pool() as pool:
        results = pool.map(attempt, range(COUNT), chunksize=5)
    designed = [seconds for _, seconds, _, refusal in results if not refusal]
    yield "designed", len(designed)
    yield "median, longest", f"{np.median(designed):.2f} s, {max(designed):.1f} s"
    yield "over 5 s", sum(seconds > 5 for seconds in designed)
    yield "longest with no word of progress", f"{max(each[2] for each in results):.1f} s"
    for cause, count in Counter(each[3].split(",")[0][:28] for each in results if each[3]).items():
        slowest = max(each[1] for each in results if each[3].startswith(cause))
        yield f"refused: {cause}...", f"{count}, in at most {slowest:.1f} s"


def main() -> None:
    table(f"{COUNT:,} conversions in the corners", ["", "measured"], _rows())
