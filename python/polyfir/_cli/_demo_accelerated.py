# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's first part: stock flowgraphs, with and without `polyfir run`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from . import _stock_flowgraphs

SAMPLES = 1 << 23


def _cpu_seconds(recording: Path, *command: str) -> dict[str, float]:
    done = subprocess.run(
        [sys.executable, *command, "-m", _stock_flowgraphs.__name__, str(recording)],
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise ValueError(f"the stock flowgraphs did not run: {done.stderr.strip()[-500:]}")
    return json.loads(done.stdout.splitlines()[-1])


def print_gains() -> None:
    print(f"Flowgraphs of stock blocks, unchanged: CPU seconds for {SAMPLES:,} samples of a file")
    print(f"  {'':<43}{'stock':>6}{'polyfir run':>13}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        recording = Path(folder, "noise.cf32")
        np.random.default_rng(0).standard_normal(2 * SAMPLES, np.float32).tofile(recording)
        stock = _cpu_seconds(recording)
        ours = _cpu_seconds(recording, "-m", "gnuradio.polyfir", "run")
    for name, theirs in stock.items():
        print(f"  {name:<43}{theirs:6.2f}{ours[name]:13.2f}  {theirs / ours[name]:5.1f}x lighter")
    print()
