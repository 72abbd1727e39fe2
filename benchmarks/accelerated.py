# SPDX-License-Identifier: GPL-3.0-or-later
"""The drop-ins against the stock blocks, unpaced. real_time.py has whole flowgraphs."""

import io
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, redirect_stdout
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from gnuradio import analog, blocks, filter, gr
from gnuradio.filter import firdes
from gnuradio.polyfir._accelerator.classes import DROP_INS

from .timing import ratio, resident_kib, table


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
    "Fractional Resampler, 0.96": lambda: filter.mmse_resampler_cc(0, 0.96),
    "Fractional Resampler, real, 1.09": lambda: filter.mmse_resampler_ff(0, 48 / 44.1),
    "Polyphase Channelizer, 8 of 160 taps": lambda: filter.pfb_channelizer_ccf(8, _taps(160), 1),
    "Polyphase Decimator, 8 of 160 taps": lambda: filter.pfb_decimator_ccf(8, _taps(160), 1),
    "Polyphase Interpolator, 8 of 160 taps": lambda: filter.pfb_interpolator_ccf(8, _taps(160)),
    "IIR, de-emphasis": lambda: filter.iir_filter_ffd([0.12, 0.12], [1, -0.76], False),
    "IIR, order 2": lambda: filter.iir_filter_ffd([0.02, 0.04, 0.02], [1, -1.56, 0.64], False),
    "Single Pole IIR": lambda: filter.single_pole_iir_filter_ff(0.01),
    "Single Pole IIR, complex": lambda: filter.single_pole_iir_filter_cc(0.01),
    "Quadrature Demod": lambda: analog.quadrature_demod_cf(1),
}


def _accelerated(make: Callable[[], Any]) -> Any:
    """As after `accelerate()`, which cannot be undone."""
    with ExitStack() as patches:
        for module in (filter, filter.filter_python, blocks, analog):
            for name in DROP_INS.keys() & vars(module).keys():
                patches.enter_context(mock.patch.object(module, name, DROP_INS[name]))
        return make()


def _by_turns(measure: Callable[[Any], float], make: Callable[[], Any], turns: int) -> Any:
    """The medians for stock and for ours."""
    with redirect_stdout(io.StringIO()):  # NBFM Receive prints.
        times = [[measure(make()), measure(_accelerated(make))] for _ in range(turns)]
    return np.median(times, axis=0)


def _fed(block: Any, call: int, samples: int) -> float:
    """The seconds in its work(), behind a source that gives `call` samples at a time."""
    size, out = (
        each.sizeof_stream_item(0) for each in (block.input_signature(), block.output_signature())
    )
    noise = np.random.default_rng(0).standard_normal(1 << 15, np.float32)
    graph, head = gr.top_block(), blocks.head(size, samples)
    head.set_max_noutput_items(call)
    graph.connect(blocks.vector_source_f(noise, True, size // 4), head)
    sink = blocks.null_sink(out)
    for port in range(block.input_signature().min_streams()):
        graph.connect(head, (block, port))
    for port in range(block.output_signature().max_streams()):
        graph.connect((block, port), (sink, port))
    graph.run()
    block = getattr(block, "pfb", block)  # Within a hierarchical resampler.
    return float(block.pc_work_time_total() / gr.high_res_timer_tps())


def _blocks() -> Iterator[list[object]]:
    for name, make in BLOCKS.items():
        races = (
            _by_turns(partial(_fed, call=call, samples=samples), make, 5)
            for call, samples in [(4096, 1 << 20), (64, 1 << 15)]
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
    os.environ["GR_CONF_PERFCOUNTERS_ON"] = "True"
    # On one core, or moving the buffers between two would hide the cheapest blocks' work.
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    table("One block: stock's time over ours", ["block", "calls of 4,096", "of 64"], _blocks())
    os.sched_setaffinity(0, cores)
    rows = [("import and accelerate()", f"{_start_up() * 1e3:.0f} ms"), *_long_taps()]
    table("Starting", ["job", "measured"], rows)
