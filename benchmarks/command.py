# SPDX-License-Identifier: GPL-3.0-or-later
"""`polyfir apply` on a long cu8 file, against the fastest stock flowgraph of one or two stages.

Each is a whole process.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from .stock_chains import Conversion
from .timing import ratio, table

JOB = Conversion(2.4e6, 48e3, 19.2e3, 24e3, 0.1, 80)
SECONDS = (60, 600)
#: What the stock flowgraph's first stage decimates by. An FFT filter does any that is left.
FIRST_FACTORS = (10, 25, 50)
STOCK = """
import sys
from gnuradio import blocks, filter, gr
first, first_taps, second_taps = map(int, sys.argv[3:])
chain = [
    blocks.file_source(2, sys.argv[1]),
    # As signed bytes, which spares it the block that would take off the offset.
    blocks.interleaved_char_to_complex(True, 128),
    filter.freq_xlating_fir_filter_ccf(first, [1e-3] * first_taps, 200e3, 2.4e6),
    *[filter.fft_filter_ccf(50 // first, [1e-3] * second_taps)] * (first < 50),
    blocks.file_sink(8, sys.argv[2]),
]
graph = gr.top_block()
graph.connect(*chain)
graph.run()
"""
TIMER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
FLAGS = ["--samp-rate", "2.4M", "--center-freq", "200k", "--out-rate", "48k"]


def _timed(*arguments: object) -> tuple[float, int]:
    """Seconds, and the peak memory in MiB."""
    # A child's peak starts from its parent's, so a small process goes between.
    printed = subprocess.check_output(
        [sys.executable, "-c", TIMER, sys.executable, *map(str, arguments)]
    )
    seconds, kib = printed.split()[-2:]
    return float(seconds), int(kib) >> 10


def _stock(source: Path, output: Path, first: int) -> float:
    """A first stage of two need only keep aliases off the band."""
    middle = JOB.in_rate / first
    edge = JOB.stop_edge if middle == JOB.out_rate else middle - JOB.stop_edge
    taps = JOB.taps(JOB.in_rate, edge), JOB.taps(middle, JOB.stop_edge)
    return _timed("-c", STOCK, source, output, first, *taps)[0]


def main() -> None:
    second = np.random.default_rng(0).integers(0, 256, 2 * int(JOB.in_rate), np.uint8)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.cu8"), Path(folder, "out.cf32")
        for seconds in SECONDS:
            with source.open("wb") as file:
                for _ in range(seconds):
                    second.tofile(file)
                os.fsync(file.fileno())
            mine, memory = min(
                _timed("-m", "gnuradio.polyfir", "apply", source, output, *FLAGS) for _ in range(3)
            )
            if not rows:  # The short file picks the fastest chain.
                first = min(FIRST_FACTORS, key=partial(_stock, source, output))
            theirs = min(_stock(source, output, first) for _ in range(2))
            rows.append(
                (
                    f"{seconds} s",
                    f"{mine:.2f}",
                    f"{theirs:.2f}, first by {first}",
                    ratio(theirs / mine),
                    memory,
                )
            )
    table("The command", ["recording", "ours (s)", "stock (s)", "ratio", "peak MiB"], rows)
