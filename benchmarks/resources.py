# SPDX-License-Identifier: GPL-3.0-or-later
"""What the jobs cost: against liquid-dsp, against the core's peak, in memory and in design time."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from unittest import mock

import _race
import cvxpy  # noqa: F401  Design times are after import.
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._description.program import Recursive
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._store import cache

from .jobs import JOBS, RIPPLE, Job
from .timing import peak_rate, race, ratio, resident_kib, table


def _design_times(job: Job) -> tuple[float, float]:
    """Solved, and then from the cache folder as at a second start."""
    times = []
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, XDG_CACHE_HOME=folder),
    ):
        for _ in range(2):
            cache.forget()
            start = time.perf_counter()
            job.make()
            times.append(time.perf_counter() - start)
    return times[0], times[1]


def _memory(job: Job) -> int:
    """KiB that a kernel holds once it has run, apart from the buffers around it."""
    runner = job.ours()
    lanes = [_race.lane(runner, 16384, 1)]
    lanes[0].rate(0.01)
    before = resident_kib()
    runners = [job.ours() for _ in range(4)]
    for each in runners:
        _race.lane(each, 16384, 1).rate(0.05)
    return (resident_kib() - before) // len(runners)


def _products(job: Job) -> float:
    """Float32 multiply-adds for each input sample; one in float64 takes the room of two."""
    d: Design = job.design
    count = {"steady": d.order + 1, "gliding": d.multipliers + 6}.get(job.kind, d.multipliers)
    wide = blueprint_of(d).description.filter and any(
        isinstance(stage, Recursive) for stage in blueprint_of(d).description.filter.stages
    )
    return (
        count * job.lanes(2) * (2 if wide else 1) / (job.factor if job.kind == "decimator" else 1)
    )


def _rows() -> Iterator[tuple[object, ...]]:
    for job in JOBS:
        solved, cached = _design_times(job)
        mine, *liquid = race([job.ours(), *filter(None, [job.liquid()])])
        # The direct form runs its tail by transform here, with fewer products than it counts.
        share = (
            ""
            if job.design.structure == "direct"
            else f"{mine * 1e6 * _products(job) / peak_rate():.0%}"
        )
        yield (
            job.name,
            ratio(mine / liquid[0]) if liquid else "",
            share,
            _memory(job),
            f"{solved:.2f}",
            f"{cached * 1e3:.1f}",
        )


def _growth() -> Iterator[tuple[object, ...]]:
    for structure in ("slicewise", "spline"):
        for edge in (0.025, 0.0025, 0.00025, 0.000055):
            job = Job(
                "", partial(design.lowpass, 2, edge, 2 * edge, RIPPLE, 60, structure=structure)
            )
            seconds, _ = _design_times(job)
            kib = _memory(job)
            yield structure, job.design.order, f"{race([job.ours()])[0]:.0f}", kib, f"{seconds:.2f}"


def _callbacks() -> Iterator[tuple[str, str]]:
    """A slider dragged for three seconds, while a flowgraph runs."""
    block = polyfir.filter_ccf(design.lowpass(2.4e6, 30e3, 60e3))
    graph = gr.top_block()
    graph.connect(blocks.null_source(8), blocks.throttle(8, 2.4e6), block, blocks.null_sink(8))
    graph.start()
    times = []
    for step in range(300):
        start = time.perf_counter()
        future = block.redesign(design.lowpass, 2.4e6, 30e3 + 50 * step, 60e3)
        times.append(time.perf_counter() - start)
        time.sleep(0.01)
    future.result()
    graph.stop()
    graph.wait()
    yield f"{statistics.median(times) * 1e3:.2f}", f"{max(times) * 1e3:.2f}"


def main() -> None:
    header = [
        "job",
        "against liquid-dsp",
        "share of peak",
        "memory (KiB)",
        "design (s)",
        "cached (ms)",
    ]
    table(
        f"Resources; the core's peak is {peak_rate() / 1e9:.0f} G multiply-adds a second",
        header,
        _rows(),
    )
    table(
        "Growth with order", ["structure", "order", "MS/s", "memory (KiB)", "design (s)"], _growth()
    )
    table("A redesign callback", ["median (ms)", "longest (ms)"], _callbacks())
