# SPDX-License-Identifier: GPL-3.0-or-later
"""What the jobs cost: against liquid-dsp, against the core's peak, in memory and in design time."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from unittest import mock

import cvxpy  # noqa: F401  Design times are after import.
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._description.program import Recursive
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._store import cache

from .jobs import JOBS, RIPPLE, Job
from .timing import held_kib, peak_rate, race, ratio, table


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
            held_kib(job.ours),
            f"{solved:.2f}",
            f"{cached * 1e3:.1f}",
        )


def _growth() -> Iterator[tuple[object, ...]]:
    for structure in ("slicewise", "spline", "multirate"):
        for edge in (0.025, 0.0025, 0.00025, 0.000055):
            job = Job(
                "", partial(design.lowpass, 2, edge, 2 * edge, RIPPLE, 60, structure=structure)
            )
            seconds, _ = _design_times(job)
            kib = held_kib(job.ours)
            yield structure, job.design.order, f"{race([job.ours()])[0]:.0f}", kib, f"{seconds:.2f}"


PEAK = """
import os, re, sys
os.environ["XDG_CACHE_HOME"] = os.devnull
from gnuradio.polyfir import design, kernel
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
before = peak()
d = eval(sys.argv[1], vars(design))
(kernel.Filter if hasattr(d, "taps") else kernel.Resampler)(d, "complex64")
print(d.order, (peak() - before) // 1024)
"""


def _peaks() -> Iterator[tuple[object, ...]]:
    """In a new process each, over what importing takes."""
    for call in (
        "lowpass(2, 0.025 / {}, 0.05 / {})",
        "lowpass(2, 0.000625 / {}, 0.00125 / {})",
        "lowpass(2, 0.025 / {}, 0.05 / {}, structure='slicewise')",
        "lowpass(2, 0.4, 0.4 + 0.002 / {})",
        "resampler(2.4e6 * {}, 48e3)",
    ):
        runs = [
            subprocess.check_output(
                [sys.executable, "-c", PEAK, call.format(scale, scale)], text=True
            ).split()
            for scale in (1, 10)
        ]
        yield f"`{call.replace(' / {}', '').replace(' * {}', '')}`", *runs[0], *runs[1]


def _callbacks() -> Iterator[tuple[str, ...]]:
    """A slider moved 30 times a second for 4 s, while a flowgraph runs."""
    block = polyfir.filter_ccf(design.lowpass(2.4e6, 30e3, 60e3))
    graph = gr.top_block()
    graph.connect(blocks.null_source(8), blocks.throttle(8, 2.4e6), block, blocks.null_sink(8))
    graph.start()
    times, futures = [], []
    for step in range(120):
        start = time.perf_counter()
        futures.append(block.redesign(design.lowpass, 2.4e6, 30e3 + 50 * step, 60e3))
        times.append(time.perf_counter() - start)
        time.sleep(1 / 30)
    followed = sum(each.done() and not each.cancelled() for each in futures)
    futures[-1].result()
    graph.stop()
    graph.wait()
    yield f"{statistics.median(times) * 1e3:.2f}", f"{max(times) * 1e3:.2f}", f"{followed / 4:.1f}"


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
    table(
        "Peak memory while solving and building",
        ["design", "order", "MiB", "ten times the size: order", "MiB"],
        _peaks(),
    )
    table(
        "A redesign callback",
        ["median (ms)", "longest (ms)", "designs applied a second"],
        _callbacks(),
    )
