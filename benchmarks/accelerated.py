# SPDX-License-Identifier: GPL-3.0-or-later
"""Stock flowgraphs with nothing set by the user, with and without the drop-ins."""

import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from gnuradio import analog, blocks, filter, gr
from gnuradio.filter import firdes
from gnuradio.polyfir._accelerator.classes import DROP_INS
from gnuradio.polyfir._cli._stock_flowgraphs import FLOWGRAPHS, Chain, cpu_seconds

from .timing import ratio, resident_kib, table

FILE_SAMPLES = 1 << 25

MORE_FLOWGRAPHS: dict[str, Chain] = {
    "Low Pass Filter by 4, with 193 taps, WBFM Receive": lambda: [
        filter.fir_filter_ccf(4, firdes.low_pass(1, 2e6, 75e3, 25e3)),
        analog.wfm_rcv(quad_rate=500e3, audio_decimation=10),
    ],
    "Frequency Xlating FIR by 40, with 963 taps, NBFM Receive": lambda: [
        filter.freq_xlating_fir_filter_ccc(40, firdes.low_pass(1, 1.92e6, 6e3, 4.8e3), 2e5, 1.92e6),
        analog.nbfm_rx(audio_rate=48000, quad_rate=48000),
    ],
    "Rational Resamplers by 1/4 and 24/25": lambda: [
        filter.rational_resampler_ccc(1, 4),
        filter.rational_resampler_ccc(24, 25),
    ],
}


def _taps(count: int) -> list[float]:
    return (np.random.default_rng(0).standard_normal(count) / count).tolist()


#: Each family where the stock block is at its best, and in its usual use.
BLOCKS: dict[str, Callable[[], Any]] = {
    "FIR, 1 real tap": lambda: filter.fir_filter_fff(1, [0.5]),
    "FIR, 7 taps by 7": lambda: filter.fir_filter_ccf(7, _taps(7)),
    "FIR, 200 taps by 100": lambda: filter.fir_filter_ccf(100, _taps(200)),
    "FIR, 7 complex taps by 7, real input": lambda: filter.fir_filter_fcc(7, _taps(7)),
    "FIR, 1,000 random taps by 100": lambda: filter.fir_filter_ccf(100, _taps(1000)),
    "FIR, 200 taps": lambda: filter.fir_filter_ccf(1, _taps(200)),
    "Interpolating FIR, 44 taps by 4": lambda: filter.interp_fir_filter_ccf(4, _taps(44)),
    "Rational Resampler, 147/160": lambda: filter.rational_resampler_fff(147, 160),
    "Xlating FIR, 100 taps by 50": lambda: filter.freq_xlating_fir_filter_ccf(50, _taps(100), 1, 9),
    "Xlating FIR, 800 random taps by 50, real input": lambda: filter.freq_xlating_fir_filter_fcf(
        50, _taps(800), 1, 9
    ),
    "FFT Filter, 60 taps": lambda: filter.fft_filter_ccf(1, _taps(60)),
    "FFT Filter, 4,100 taps": lambda: filter.fft_filter_ccc(1, _taps(4100)),
    "FFT Filter, 17,000 real taps": lambda: filter.fft_filter_fff(1, _taps(17000)),
    "Arbitrary Resampler, 0.96": lambda: filter.pfb.arb_resampler_ccf(0.96),
    "Arbitrary Resampler, 0.02": lambda: filter.pfb.arb_resampler_ccf(0.02),
    "Hilbert, 65 taps": lambda: filter.hilbert_fc(65),
    "DC Blocker, 32": lambda: filter.dc_blocker_cc(32, True),
    "Moving Average, 16": lambda: blocks.moving_average_ff(16, 1),
    "Moving Average, 24, complex": lambda: blocks.moving_average_cc(24, 1),
    "Moving Average, 1,000": lambda: blocks.moving_average_ff(1000, 1),
    "Moving Average, 100, complex": lambda: blocks.moving_average_cc(100, 1),
}


def _accelerated(make: Callable[[], Any]) -> Any:
    """As after `accelerate()`, which cannot be undone."""
    with ExitStack() as patches:
        for module in (filter, filter.filter_python, blocks):
            for name in DROP_INS.keys() & vars(module).keys():
                patches.enter_context(mock.patch.object(module, name, DROP_INS[name]))
        return make()


def _by_turns(measure: Callable[[Any], float], make: Callable[[], Any], turns: int) -> Any:
    """The medians for stock and for ours."""
    with redirect_stdout(io.StringIO()):  # NBFM Receive prints.
        times = [[measure(make()), measure(_accelerated(make))] for _ in range(turns)]
    return np.median(times, axis=0)


def _flowgraphs(path: Path) -> Iterator[tuple[object, ...]]:
    for name, make in (FLOWGRAPHS | MORE_FLOWGRAPHS).items():
        samples = FILE_SAMPLES // (4 if "sideband" in name else 1)
        theirs, mine = _by_turns(partial(cpu_seconds, path=path, samples=samples), make, 5)
        yield (
            name,
            *(f"{each / samples * 1e9:.1f}" for each in (theirs, mine)),
            ratio(theirs / mine),
        )


def _fed(block: Any, call: int, samples: int, samp_rate: float = 0) -> float:
    """CPU seconds, behind a source that gives `call` samples at a time, as a radio does."""
    size = block.input_signature().sizeof_stream_item(0)
    noise = np.random.default_rng(0).standard_normal(1 << 15, np.float32)
    chain = [blocks.vector_source_f(noise, True, size // 4), blocks.head(size, samples)]
    chain += [blocks.throttle(size, samp_rate)] * bool(samp_rate)
    chain[-1].set_max_noutput_items(call)
    graph = gr.top_block()
    graph.connect(*chain, block, blocks.null_sink(block.output_signature().sizeof_stream_item(0)))
    start = time.process_time()
    graph.run()
    return time.process_time() - start


def _blocks() -> Iterator[list[object]]:
    feeds = [(4096, 1 << 22, 0), (4096, 1 << 21, 20e6), (64, 1 << 17, 0), (64, 12000, 48e3)]
    for name, make in BLOCKS.items():
        races = (
            _by_turns(partial(_fed, call=call, samples=samples, samp_rate=rate), make, 5)
            for call, samples, rate in feeds
        )
        yield [name, *(ratio(theirs / mine) for theirs, mine in races)]


def _start_up() -> float:
    code = (
        "import time; from gnuradio import blocks, filter, gr; start = time.perf_counter();"
        "from gnuradio import polyfir; polyfir.accelerate(); print(time.perf_counter() - start)"
    )
    return statistics.median(
        float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(7)
    )


def _long_taps() -> Iterator[tuple[str, str]]:
    windowed = list(firdes.low_pass(1, 1, 0.008, 53 / 22 / 10000))
    for name, arguments in {
        "fir_filter_ccf": (1, _taps(10000)),
        "fir_filter_ccc": (1, [each * (1 + 1j) for each in _taps(10000)]),
        "freq_xlating_fir_filter_ccf": (50, windowed, 1, 9),
        "rational_resampler_ccf": (3, 7, _taps(10000)),
        "pfb_arb_resampler_ccf": (0.1, _taps(10000)),
    }.items():
        make, seconds = partial(DROP_INS[name], *arguments), []
        for _ in range(9):
            start = time.perf_counter()
            make()
            seconds.append(time.perf_counter() - start)
        _fed(make(), 4096, 1 << 17)
        before, block = resident_kib(), make()
        _fed(block, 4096, 1 << 17)
        yield (
            f"{name} of 10,000 taps",
            f"made in {statistics.median(seconds) * 1e3:.1f} ms; "
            f"holds {resident_kib() - before} KiB",
        )
        del block


def main() -> None:
    with tempfile.NamedTemporaryFile() as file:
        noise = np.random.default_rng(0).standard_normal(1 << 22, np.float32)
        for _ in range(2 * FILE_SAMPLES // len(noise)):
            noise.tofile(file)
        table(
            "Stock flowgraphs, from a file",
            ["flowgraph", "stock CPU ns a sample", "accelerated", "ratio"],
            _flowgraphs(Path(file.name)),
        )
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # On two, the cost of waking a thread varies twofold.
    table(
        "One block's flowgraph: stock CPU over accelerated",
        ["block", "calls of 4,096", "at 20 MS/s", "calls of 64", "at 48 kS/s"],
        _blocks(),
    )
    os.sched_setaffinity(0, cores)
    rows = [("import and accelerate()", f"{_start_up() * 1e3:.0f} ms"), *_long_taps()]
    table("Starting", ["job", "measured"], rows)
