# SPDX-License-Identifier: GPL-3.0-or-later
"""Random specs of every response, each measured through its kernel and raced against stock."""

import statistics
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._spec.verification import verify, worst

from .jobs import Job
from .timing import ratio, table


def random_specs(count: int, seed: int = 2026) -> Iterator[partial[Design]]:
    rng = np.random.default_rng(seed)

    def log_uniform(low: float, high: float) -> float:
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    def place(room: float, near: float) -> float:
        """Half of the time a narrow band, otherwise anywhere."""
        return (
            log_uniform(min(near, room / 2), min(10 * near, room))
            if rng.random() < 0.5
            else round(rng.uniform(0.02, 0.98) * room, 5)
        )

    for index in range(count):
        width, atten, ripple = (
            log_uniform(0.0005, 0.2),
            int(rng.integers(40, 101)),
            log_uniform(0.02, 0.5),
        )
        edge = place(0.98 - width, width / 2)
        band = place(0.9 - 2 * width, width / 2)
        low = round(rng.uniform(0.02, 0.98 - band - 2 * width), 5)
        edges = np.cumsum([low, width, band, width]).round(6).tolist()
        yield [
            partial(design.lowpass, 2, edge, edge + width, ripple, atten),
            partial(design.highpass, 2, edge, edge + width, ripple, atten),
            partial(design.bandpass, 2, *edges, ripple, atten),
            partial(design.bandstop, 2, *edges, ripple, atten),
            partial(design.differentiator, 2, edge, edge + width, -atten, atten),
            partial(design.hilbert, 2, width / 2, -atten),
        ][index % 6]


def error_through_kernel(d: Design) -> float:
    """The kernel's own impulse response, against the spec."""
    impulse = np.zeros(2 * d.order + 2, np.float32)
    impulse[0] = 1
    assert blueprint_of(d).spec.target
    return worst(
        verify(
            kernel.Filter(d, np.float32).process(impulse).astype(float),
            blueprint_of(d).spec.target,
            d.latency,
        )
    )


def main(count: int = 120) -> None:
    results = []
    for make in random_specs(count):
        start = time.perf_counter()
        job = Job("", make)
        d = job.design
        seconds = time.perf_counter() - start
        rate, stock, _ = job.against_stock(rounds=9)
        results.append((rate / stock, error_through_kernel(d), seconds, d))
    ratios, errors, times, designs = zip(*results, strict=True)
    structures = ", ".join(
        f"{name} {n}" for name, n in Counter(d.structure for d in designs).most_common()
    )
    table(
        f"{count} random specs",
        ["figure", "measured"],
        [
            ("meet their spec through the kernel", sum(error <= 1 for error in errors)),
            ("worst speed against the faster stock kernel", ratio(min(ratios))),
            ("median", ratio(statistics.median(ratios))),
            ("best", ratio(max(ratios))),
            ("slower than stock", sum(each < 1 for each in ratios)),
            (
                "design time, median and longest",
                f"{statistics.median(times):.2f} s, {max(times):.1f} s",
            ),
            ("structures", structures),
        ],
    )
    print(f"\nThe worst is {blueprint_of(designs[int(np.argmin(ratios))]).spec}.")
