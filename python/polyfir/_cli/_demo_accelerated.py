# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's first part: stock flowgraphs in real time, with and without `polyfir run`."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from . import _stock_flowgraphs

RUN = ("-m", "gnuradio.polyfir", "run")
BATCHED = (*RUN, "--latency", "20")


@contextmanager
def noise_file() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "noise")
        np.random.default_rng(0).standard_normal(1 << 22, np.float32).tofile(path)
        yield path


def measured(
    command: Sequence[str], environment: Mapping[str, str] | None = None, **job: object
) -> dict[str, float]:
    """`_stock_flowgraphs.measured`, in a process of its own."""
    done = subprocess.run(
        [sys.executable, *command, "-m", _stock_flowgraphs.__name__, json.dumps(job, default=str)],
        capture_output=True,
        text=True,
        env={**os.environ, **(environment or {})},
    )
    if done.returncode:
        raise ValueError(f"the stock flowgraphs did not run: {done.stderr.strip()[-500:]}")
    return json.loads(done.stdout.splitlines()[-1])


def print_gains() -> None:
    print("Flowgraphs of stock blocks, unchanged, in real time at 2.4 MS/s: the process's CPU")
    print(f"  {'':<16}{'stock':>7}{'polyfir run':>13}{'--latency 20':>14}", flush=True)
    with noise_file() as path:
        for name in ("broadcast FM", "narrow FM"):
            job = {"name": name, "recording": path, "packets": False, "seconds": 1, "marks": False}
            stock, ours, batched = (
                measured(each, None, **job)["process"] for each in ((), RUN, BATCHED)
            )
            print(
                f"  {name:<16}{stock:7.1%}{ours:13.1%}{batched:14.1%}  "
                f"{stock / batched:5.1f}x lighter",
                flush=True,
            )
    print()
