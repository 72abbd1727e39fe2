# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel of many paths. Unpaced."""

import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr
from gnuradio.polyfir import channel, design, kernel

from .timing import CALL, ratio, table

RATE = 30.72e6
#: Samples of delay gained with each sample: a path that grows by 30 m/s, and one by 30 km/s.
SPEEDS = {"30 m/s": 1e-7, "30 km/s": 1e-4}
X = np.random.default_rng(0).standard_normal(2 * CALL).astype(np.float32).view(np.complex64)


def _rates(*teams: Sequence[Any]) -> list[float]:
    """In MS/s, of each team of kernels, by turns."""
    out = np.empty_like(X)

    def rate(team: Sequence[Any]) -> float:
        start = time.perf_counter()
        for each in team:
            each.process(X, out=out)
        return CALL / (time.perf_counter() - start) / 1e6

    turns = [[rate(team) for team in teams] for _ in range(201)]
    return [statistics.median(each) for each in zip(*turns, strict=True)]


def _stock_rate(paths: list[channel.Path], count: int = 50_000) -> float:
    """With its usual 8 sinusoids, and just enough taps to reach the last path."""
    delays, sizes = [p.delay for p in paths], [abs(p.gain) for p in paths]
    model = channels.selective_fading_model(
        8, paths[0].doppler / RATE, False, 4, 0, delays, sizes, int(max(delays)) + 2
    )
    graph = gr.top_block()
    graph.connect(
        blocks.vector_source_c(X, True), blocks.head(8, count), model, blocks.null_sink(8)
    )
    start = time.perf_counter()
    graph.run()
    return count / (time.perf_counter() - start) / 1e6


def _rows() -> Iterator[tuple[str, ...]]:
    d, eva = design.variable_delay(0.8, -60), channel.standard("EVA", RATE, doppler=70)

    def row(job: str, peer: str, ours: float, theirs: float) -> tuple[str, ...]:
        return job, f"{ours:.0f}", peer, f"{theirs:.3g}", ratio(ours / theirs)

    running = kernel.Multipath(d, eva, RATE)
    turns = [(*_rates([running]), _stock_rate(eva)) for _ in range(15)]
    medians = map(statistics.median, zip(*turns, strict=True))
    yield row("EVA at 70 Hz", "stock selective_fading_model", *medians)
    for name, speed in SPEEDS.items():
        paths = channel.standard("TDL-C", RATE, doppler=70, delay_spread=300e-9)
        moving = [replace(p, rate=speed * (1 - i / 48)) for i, p in enumerate(paths)]
        delays = [kernel.VariableDelay(d, np.complex64) for _ in moving]
        for each, path in zip(delays, moving, strict=True):
            each.set_delay(path.delay)
            each.set_delay_rate(path.rate)
        found = _rates([kernel.Multipath(d, moving, RATE)], delays)
        yield row(f"TDL-C's 24 paths, moving at up to {name}", "24 variable delays", *found)
    still = [replace(p, doppler=0) for p in eva]
    taps = np.trim_zeros(kernel.Multipath(d, still, RATE).process(np.eye(1, 200)[0]).real.round(7))
    plain = kernel.Filter(design.from_taps(taps), np.complex64)
    yield row(
        "EVA's paths, still", "our filter", *_rates([kernel.Multipath(d, still, RATE)], [plain])
    )


def main() -> None:
    table("Many paths, at 30.72 MS/s", ["job", "MS/s", "peer", "its MS/s", "ratio"], _rows())
