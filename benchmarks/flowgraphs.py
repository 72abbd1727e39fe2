# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole flowgraphs, with nothing set by the user, against the same with the fastest stock block."""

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
from gnuradio import filter as stock
from gnuradio.polyfir import design

from .conversion import BANK
from .jobs import RIPPLE, case_1, seventh_band
from .plain import plain_taps
from .timing import ratio, table

RATE = 20e6
FILE_SAMPLES = 1 << 22
#: Makes a block, or a chain of them.
Maker = Callable[[], Any]


def _run(graph: gr.top_block) -> tuple[float, float]:
    """Seconds on the clock, and of the CPU."""
    wall, cpu = time.perf_counter(), time.process_time()
    graph.run()
    return time.perf_counter() - wall, time.process_time() - cpu


def _from_file(path: Path, make: Maker, passes: int) -> tuple[float, float]:
    """MS/s, and CPU nanoseconds a sample, from a file that holds `passes` times FILE_SAMPLES."""
    chain = made if isinstance(made := make(), list) else [made]
    sizes = [
        side.sizeof_stream_item(0)
        for side in (chain[0].input_signature(), chain[-1].output_signature())
    ]
    graph, samples = gr.top_block(), passes * FILE_SAMPLES
    graph.connect(
        blocks.file_source(sizes[0], str(path), False, 0, samples),
        *chain,
        blocks.null_sink(sizes[1]),
    )
    wall, cpu = _run(graph)
    return samples / wall / 1e6, cpu / samples * 1e9


def _filters(decimation: int, taps: Any, suffix: str = "ccf") -> list[Maker]:
    return [
        partial(getattr(stock, f"{kind}_filter_{suffix}"), decimation, taps)
        for kind in ("fft", "fir")
    ]


def _jobs() -> dict[str, list[Maker]]:
    """Ours, then its stock peers."""
    lowpass = partial(design.lowpass, RATE, RATE / 80, RATE / 40, RIPPLE, 60)
    d, short, band = lowpass(), design.lowpass(RATE, 0.15 * RATE, 0.3 * RATE), seventh_band()
    taps, delay = plain_taps(d), design.variable_delay()
    shifted = list(taps * np.exp(0.5j * np.arange(len(taps))))

    def stock_int16() -> list[Any]:
        return [
            blocks.interleaved_short_to_complex(True),
            stock.fft_filter_ccf(1, taps),
            blocks.complex_to_interleaved_short(True),
        ]

    return {
        "Case 1": [partial(polyfir.filter_ccf, d), _filters(1, taps)[0]],
        "Case 1, with no rate given": [partial(polyfir.filter_ccf, case_1()), _filters(1, taps)[0]],
        **{
            f"Case 1, decimating by {n}": [partial(polyfir.filter_ccf, d, n), *_filters(n, taps)]
            for n in (5, 16)
        },
        "Case 1, shifted": [
            partial(polyfir.filter_ccc, d.shifted(0.08 * RATE)),
            _filters(1, shifted, "ccc")[0],
        ],
        "Case 1, int16 I/Q": [
            partial(polyfir.fixed_point_filter_ss, lowpass(structure="blockwise"), True),
            stock_int16,
        ],
        "short lowpass": [partial(polyfir.filter_ccf, short), *_filters(1, short.taps)],
        "7th-band decimation": [
            partial(polyfir.decimator_ccf, band, samp_rate=RATE),
            *_filters(7, plain_taps(band)),
        ],
        "delay, steady": [
            partial(polyfir.variable_delay_cc, delay, 0.37, samp_rate=RATE),
            *_filters(1, design.fractional_delay(0.37).taps),
        ],
    }


def _rows(passes: int = 8) -> Iterator[tuple[object, ...]]:
    with tempfile.NamedTemporaryFile() as file:
        noise = np.random.default_rng(0).standard_normal(2 * FILE_SAMPLES, np.float32)
        for _ in range(passes):
            noise.tofile(file)
        for name, makers in _jobs().items():
            turns = [
                [_from_file(Path(file.name), make, passes) for make in makers] for _ in range(5)
            ]
            (rate, cpu), *peers = np.median(turns, axis=0)
            fastest, least = max(each[0] for each in peers), min(each[1] for each in peers)
            yield name, f"{rate:.0f}", ratio(rate / fastest), f"{cpu:.1f}", f"{cpu / least:.0%}"


def _paced(make: Maker | None, seconds: float = 2) -> float:
    """The share of a core that a flowgraph takes when a throttle holds it to RATE."""
    with tempfile.NamedTemporaryFile() as file:
        np.random.default_rng(0).standard_normal(2 * int(seconds * RATE), np.float32).tofile(file)
        graph = gr.top_block()
        paced = [blocks.throttle(8, RATE), *([make()] if make else [])]
        graph.connect(blocks.file_source(8, file.name), *paced, blocks.null_sink(8))
        return _run(graph)[1] / seconds


def _bank(channels: int = 256, seconds: float = 10) -> float:
    """How many times faster than real time."""
    random, graph = np.random.default_rng(0), gr.top_block()
    bank = polyfir.channel_bank_ccc(
        design.channel_bank(*astuple(BANK), channels=channels),
        random.uniform(-0.49, 0.49, channels) * BANK.in_rate,
    )
    noise = random.standard_normal(1 << 19, np.float32).view(np.complex64)
    graph.connect(
        blocks.vector_source_c(noise, True), blocks.head(8, int(seconds * BANK.in_rate)), bank
    )
    for channel in range(channels):
        graph.connect((bank, channel), blocks.null_sink(8))
    return seconds / _run(graph)[0]


def _alignment(channels: int = 5, seconds: float = 20) -> float:
    """How many times faster than real time, at 2.4 MS/s on each channel."""
    rng = np.random.default_rng(0)
    common = rng.standard_normal(1 << 21, np.float32).view(np.complex64)
    align = polyfir.align_channels_cc(design.variable_delay(), channels)
    graph = gr.top_block()
    for channel in range(channels):
        noise = 0.316 * rng.standard_normal(1 << 21, np.float32).view(np.complex64)
        turns = np.fft.fftfreq(len(common)) * rng.uniform(-4e4, 4e4)
        samples = np.fft.ifft(np.fft.fft(common) * np.exp(-2j * np.pi * turns)) + noise
        source, head = blocks.vector_source_c(samples, True), blocks.head(8, int(seconds * 2.4e6))
        graph.connect(source, head, (align, channel), blocks.null_sink(8))
    wall, _ = _run(graph)
    if not align.locked():
        raise RuntimeError("the channels did not lock, so the time means nothing")
    return seconds / wall


def main() -> None:
    table(
        "Flowgraphs from a file",
        ["job", "MS/s", "ratio", "CPU ns a sample", "of stock's CPU"],
        _rows(),
    )
    mine, theirs, bare = (
        statistics.median(_paced(make) for _ in range(3)) for make in (*_jobs()["Case 1"], None)
    )
    rows = [
        (
            "Case 1, held to 20 MS/s by a throttle",
            f"{mine:.0%} of a core; stock {theirs:.0%}; with no filter {bare:.0%}",
        ),
        ("256 channels of 10 MS/s, each into a sink of its own", f"{_bank():.1f}x real time"),
        ("aligning five channels of 2.4 MS/s", f"{_alignment():.1f}x real time"),
    ]
    table("Other flowgraphs", ["job", "measured"], rows)
