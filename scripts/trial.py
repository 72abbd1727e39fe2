# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries an installation as a new user would, in an empty folder and with an empty cache.

It converts a tone, runs a stock flowgraph with and without the drop-ins, and asks the doctor.
It uses the `polyfir` command and the Python that are first on PATH.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

IN_RATE, OUT_RATE, CENTER, TONE = 2.4e6, 48e3, 200e3, 1e3
STOCK_FLOWGRAPH = """
import sys
from gnuradio import blocks, filter, gr
top = gr.top_block()
lowpass = filter.fir_filter_ccf(10, filter.firdes.low_pass(1, 2.4e6, 220e3, 20e3))
top.connect(blocks.file_source(8, "in.cf32"), lowpass, blocks.file_sink(8, sys.argv[1]))
top.run()
"""


def run(program: str, *arguments: object) -> str:
    print("$", program, *arguments, flush=True)
    command = [shutil.which(program) or program, *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(done.stdout, end="", flush=True)
    done.check_returncode()
    return done.stdout


def convert() -> None:
    rates = ["--samp-rate", IN_RATE, "--out-rate", OUT_RATE, "--center-freq", CENTER]
    run("polyfir", "apply", "in.cf32", "out.cf32", *rates)
    y = np.fromfile("out.cf32", np.complex64)[200:-200]
    assert len(y) > 4000 and np.allclose(abs(y), 1, atol=0.02), "the tone has lost its level"
    turn = np.angle(y[1:] / y[:-1])
    assert np.allclose(turn, 2 * np.pi * TONE / OUT_RATE, atol=1e-3), "the tone has moved"


def accelerate() -> None:
    Path("stock.py").write_text(STOCK_FLOWGRAPH)
    run(sys.executable, "stock.py", "stock.cf32")
    report = run("polyfir", "run", "--report", "stock.py", "ours.cf32")
    assert "fir_filter_ccf" in report and ": ours" in report, "the block was left as it was"
    stock, ours = (np.fromfile(f"{name}.cf32", np.complex64) for name in ("stock", "ours"))
    assert len(ours) == len(stock) > 0 and np.allclose(ours, stock, atol=1e-4)


def main() -> None:
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["XDG_CACHE_HOME"] = folder
        try:
            cycles = (CENTER + TONE) / IN_RATE * np.arange(240_000)
            np.exp(2j * np.pi * cycles).astype(np.complex64).tofile("in.cf32")
            convert()
            if "--without-blocks" not in sys.argv:
                accelerate()
            run("polyfir", "doctor")
        finally:
            os.chdir(before)
    print("The trial passed.")


if __name__ == "__main__":
    main()
