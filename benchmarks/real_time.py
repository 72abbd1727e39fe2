# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole stock flowgraphs at a radio's pace: stock, stock with large buffers, and `polyfir run`."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from gnuradio.polyfir._cli._demo_accelerated import BATCHED, RUN, measured, noise_file
from gnuradio.polyfir._cli._stock_flowgraphs import AUDIO_RATE, FLOWGRAPHS, RADIO_RATE

from .timing import ratio, table

LATENCY, SECONDS = 0.02, 1.5
STOCK_BUFFER_SIZE = 32768


def _buffer_size(sends: bool) -> int:
    """The largest that adds no more than the latency. A buffer has twice so many bytes."""
    if sends:  # All are full. Three of floats at the audio's rate are most of the delay.
        return STOCK_BUFFER_SIZE + int(LATENCY * AUDIO_RATE * 4 / 3 / 2)
    # The Throttle holds half a buffer at a time.
    return STOCK_BUFFER_SIZE + int(LATENCY * RADIO_RATE * 8) // 4096 * 4096


def _rows(path: Path, packets: bool) -> Iterator[list[object]]:
    gains = []
    for name, each in FLOWGRAPHS.items():
        job = {"name": name, "recording": path, "packets": packets, "seconds": SECONDS}
        large = {"GR_CONF_DEFAULT_BUFFER_SIZE": str(_buffer_size(each.sends))}
        runs = stock, buffered, ours, batched = (
            measured((), None, marks=True, **job),
            measured((), large, marks=False, **job),
            measured(RUN, None, marks=False, **job),
            measured(BATCHED, None, marks=True, **job),
        )
        if min(run["pace"] for run in runs) < 0.98:
            raise RuntimeError(f"{name} did not keep its pace")
        pairs = (stock, ours), (stock, batched), (buffered, batched)
        gains.append(
            [a["blocks"] / b["blocks"] for a, b in pairs] + [stock["process"] / batched["process"]]
        )
        yield [
            name,
            *(f"{100 * run['blocks']:.1f}" for run in runs),
            *map(ratio, gains[-1]),
            f"{1e3 * (batched['delay'] - stock['delay']):.0f}",
        ]
    for summary in (statistics.median, min):
        name = "**worst**" if summary is min else "**median**"
        yield [name, *[""] * 4, *(ratio(summary(each)) for each in zip(*gains, strict=True)), ""]


def main() -> None:
    header = [
        "flowgraph",
        "stock, % of a core",
        "large buffers",
        "`polyfir run`",
        "`--latency 20`",
        "no flag over stock",
        "flag over stock",
        "over large buffers",
        "whole process",
        "delay added (ms)",
    ]
    with noise_file() as path:
        table("In real time, from large blocks", header, _rows(path, packets=False))
        table("In real time, from packets of 2,000 samples", header, _rows(path, packets=True))
