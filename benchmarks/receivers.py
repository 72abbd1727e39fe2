# SPDX-License-Identifier: GPL-3.0-or-later
"""Integer input, real input and sleeping channels."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design, kernel

from .conversion import BANK, CHANNELS
from .timing import ratio, table

Row = tuple[str, str]
#: Long enough that Python's share of a call is small.
CALL = 1 << 17


def _times_as_fast(first: tuple[Any, Any], second: tuple[Any, Any]) -> float:
    """Of two kernels, each with its input, by turns."""
    calls = [partial(running.process, x) for running, x in (first, second)]

    def seconds(call: Callable[[], object]) -> float:
        call()
        start = time.perf_counter()
        for _ in range(8):
            call()
        return time.perf_counter() - start

    return statistics.median(seconds(calls[1]) / seconds(calls[0]) for _ in range(41))


def _noise(dtype: Any, count: int = CALL) -> Any:
    return np.random.default_rng(0).uniform(0, 100, count).astype(dtype)


def _integers() -> Iterator[Row]:
    for job in CHANNELS:
        make = partial(kernel.DownConverter, design.resampler(*astuple(job)))
        centre = 0.123 * job.high
        floats = make(np.complex64, centre), _noise(np.complex64)
        found = [
            _times_as_fast((make(dtype, centre, iq=True), _noise(dtype, 2 * CALL)), floats)
            for dtype in (np.int16, np.int8, np.uint8)
        ]
        name = f"{job.in_rate / 1e6:g}M to {job.out_rate / 1e3:g}k"
        yield f"{name}: int16, int8 and uint8 over floats", ", ".join(map(ratio, found))


def _from_sc16() -> Row:
    d = design.resampler(*astuple(CHANNELS[0]))

    def cpu(path: Path, chain: list[Any]) -> float:
        graph = gr.top_block()
        graph.connect(blocks.file_source(4, str(path), False), *chain, blocks.null_sink(8))
        start = time.process_time()
        graph.run()
        return time.process_time() - start

    with tempfile.TemporaryDirectory() as folder:
        np.tile(_noise(np.int16), 512).tofile(path := Path(folder, "x.sc16"))
        convert = partial(blocks.interleaved_short_to_complex, True, False, 32768)
        share = statistics.median(
            cpu(path, [polyfir.down_converter_scc(d, 3e5)])
            / cpu(path, [convert(), polyfir.down_converter_ccc(d, 3e5)])
            for _ in range(7)
        )
    return "a flowgraph from an sc16 file, of the CPU with a stock conversion", f"{share:.0%}"


def _banks() -> Iterator[Row]:
    x = _noise(np.complex64)
    for count in (16, 64, 256):
        d = design.channel_bank(*astuple(BANK), channels=count)
        centres = np.random.default_rng(0).uniform(0, 4.5e6, count)
        real, full = (kernel.ChannelBank(d, each, centres) for each in (np.float32, x.dtype))
        found = _times_as_fast((real, _noise(np.float32)), (full, x))
        yield f"a bank of {count}: real input over complex", ratio(found)
    for channel in range(count):
        full.set_enabled(channel, channel % 32 == 5)
    cost = _times_as_fast((kernel.ChannelBank(d, x.dtype, centres[5::32]), x), (full, x))
    yield "8 of 256 awake: its time over that of a bank of 8", ratio(cost)


def _watching() -> Row:
    d, x = design.channel_bank(*astuple(BANK), channels=64), _noise(np.complex64)

    def cpu(**options: Any) -> float:
        graph = gr.top_block()
        bank = polyfir.channel_bank_ccc(d, np.linspace(-4e6, 4e6, 64), **options)
        graph.connect(blocks.vector_source_c(x, True), blocks.head(8, 1 << 25), bank)
        for port in range(64):
            graph.connect((bank, port), blocks.null_sink(8))
        start = time.process_time()
        graph.run()
        return time.process_time() - start

    share = statistics.median(cpu(wake_db=100) / cpu() for _ in range(3))
    return (
        "a flowgraph with 64 channels watched and asleep, of the CPU with all awake",
        f"{share:.0%}",
    )


def _rows() -> Iterator[Row]:
    yield from _integers()
    yield _from_sc16()
    yield from _banks()
    yield _watching()


def main() -> None:
    table("Integers, real input and sleeping channels", ["job", "measured"], _rows())
