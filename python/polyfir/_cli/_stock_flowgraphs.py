# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs as users have them, of stock blocks alone. The demo and the benchmarks race them."""

import json
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from gnuradio import analog, blocks, filter, gr
from gnuradio.filter import firdes

RATE = 2.4e6
Chain = Callable[[], list[Any]]


def broadcast_fm() -> list[Any]:
    return [
        filter.fir_filter_ccf(5, firdes.low_pass(1, RATE, 100e3, 10e3)),
        analog.wfm_rcv(quad_rate=480e3, audio_decimation=10),
    ]


def narrowband_fm() -> list[Any]:
    return [
        filter.freq_xlating_fir_filter_ccf(50, firdes.low_pass(1, RATE, 6e3, 2e3), 200e3, RATE),
        analog.nbfm_rx(audio_rate=48000, quad_rate=48000),
    ]


def sideband() -> list[Any]:
    return [filter.fir_filter_ccc(1, firdes.complex_band_pass(1, 48e3, 300, 3000, 150))]


def two_resamplers() -> list[Any]:
    return [filter.rational_resampler_ccc(1, 10), filter.rational_resampler_ccc(48, 240)]


FLOWGRAPHS: dict[str, Chain] = {
    "Low Pass Filter by 5, WBFM Receive": broadcast_fm,
    "Frequency Xlating FIR by 50, NBFM Receive": narrowband_fm,
    "complex Band Pass, for sideband": sideband,
    "two Rational Resamplers": two_resamplers,
}


def cpu_seconds(chain: list[Any], path: Path, samples: int) -> float:
    """Of all the flowgraph's threads, from a File Source to a Null Sink. 0 is all samples."""
    first, last = chain[0].input_signature(), chain[-1].output_signature()
    graph = gr.top_block()
    graph.connect(
        blocks.file_source(first.sizeof_stream_item(0), str(path), False, 0, samples),
        *chain,
        blocks.null_sink(last.sizeof_stream_item(0)),
    )
    start = time.process_time()
    graph.run()
    return time.process_time() - start


if __name__ == "__main__":  # The demo runs this with and without `polyfir run`.
    recording = Path(sys.argv[1])
    with redirect_stdout(sys.stderr):  # NBFM Receive prints.
        seconds = {
            name: min(cpu_seconds(make(), recording, 0) for _ in range(2))
            for name, make in FLOWGRAPHS.items()
        }
    print(json.dumps(seconds))
