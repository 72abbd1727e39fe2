# SPDX-License-Identifier: GPL-3.0-or-later
"""`polyfir apply` on a long cu8 file, against a stock flowgraph. Each is a whole process."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from .stock_chains import Conversion
from .timing import ratio, table

JOB = Conversion(2.4e6, 48e3, 19.2e3, 24e3, 0.1, 80)
SECONDS = (60, 600)
STOCK = f"""
import sys
from gnuradio import blocks, filter, gr
taps = [1e-3] * {JOB.taps(JOB.in_rate, JOB.stop_edge)}
chain = [
    blocks.file_source(2, sys.argv[1]),
    # As signed bytes, which spares it the block that would take off the offset.
    blocks.interleaved_char_to_complex(True, 128),
    filter.freq_xlating_fir_filter_ccf(50, taps, 200e3, 2.4e6),
    blocks.file_sink(8, sys.argv[2]),
]
graph = gr.top_block()
graph.connect(*chain)
graph.run()
"""
FLAGS = ["--samp-rate", "2.4M", "--center-freq", "200k", "--out-rate", "48k"]


def _timed(*arguments: object) -> tuple[float, int]:
    """Seconds, and the peak memory in MiB."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments[:3]} failed")
    return time.perf_counter() - start, usage.ru_maxrss >> 10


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
            theirs, _ = min(_timed("-c", STOCK, source, output) for _ in range(2))
            rows.append(
                (f"{seconds} s", f"{mine:.2f}", f"{theirs:.2f}", ratio(theirs / mine), memory)
            )
    table("The command", ["recording", "ours (s)", "stock (s)", "ratio", "peak MiB"], rows)
