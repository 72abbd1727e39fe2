# SPDX-License-Identifier: GPL-3.0-or-later
"""Gqrx and GNSS-SDR, as they are installed, on files, with and without `polyfir run`."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from scipy import optimize, signal

from . import gnss_sdr, gqrx
from .timing import ratio, table

RUN = [sys.executable, "-m", "gnuradio.polyfir", "run"]
COMMANDS = [[], RUN, [*RUN, "--latency", "20"]]


def _gqrx(command: list[str], folder: Path, **job: object) -> dict[str, float]:
    """With no network, since it looks for devices there when it starts."""
    words = json.dumps({"command": command, "folder": str(folder), **job})
    isolated = ["unshare", "-rn", sys.executable, "-m", gqrx.__name__, words]
    return json.loads(subprocess.check_output(isolated).splitlines()[-1])


def _difference_db(stock: np.ndarray, ours: np.ndarray) -> float:
    """Recording reconnects the flowgraph, at which GNU Radio drops what its buffers hold. So two
    recordings are any time apart, and not only whole samples."""
    piece = ours[len(ours) // 3 :][: len(ours) // 3]
    lag = int(np.argmax(signal.correlate(stock, piece, "valid")))
    window = signal.get_window("hann", len(piece))
    theirs, freqs = stock[lag : lag + len(piece)], np.fft.rfftfreq(len(piece))

    def error(fraction: float) -> float:
        moved = np.fft.irfft(
            np.fft.rfft(theirs) * np.exp(2j * np.pi * freqs * fraction), len(piece)
        )
        return float(np.sum((window * (moved - piece)) ** 2) / np.sum((window * theirs) ** 2))

    least = optimize.minimize_scalar(error, bounds=(-1, 1), options={"xatol": 1e-7}).fun
    return float(10 * np.log10(least + 1e-20))


def _gqrx_rows(folder: Path) -> Iterator[list[object]]:
    for rate in (2_400_000, 10_000_000):
        for mode in gqrx.MODES:
            gqrx.write_station(folder / "station", rate, mode)
            shares, audio = [], []
            for command in COMMANDS:
                shares.append(_gqrx(command, folder, rate=rate, mode=mode))
                audio.append(soundfile.read(folder / "audio.wav")[0][:, 0])
            yield [
                f"{mode}, {rate / 1e6:g} MS/s",
                *(f"{100 * each['blocks']:.1f}" for each in shares),
                *(ratio(shares[0]["blocks"] / each["blocks"]) for each in shares[1:]),
                ratio(shares[0]["process"] / shares[2]["process"]),
                f"{max(_difference_db(audio[0], each) for each in audio[1:]):.0f}",
            ]


def _start_ms() -> float:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installation has its bytecode.

    def seconds(command: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run([*command, "gnuradio-config-info", "-v"], capture_output=True, check=True)
        return time.perf_counter() - start

    return 1e3 * statistics.median(seconds(RUN) - seconds([]) for _ in range(41))


def main() -> None:
    table("Compiled programs", ["job", "measured"], [("added to a start", f"{_start_ms():.0f} ms")])
    with tempfile.TemporaryDirectory() as folder:
        if all(map(shutil.which, gqrx.NEEDS)):
            header = ["Gqrx", "stock, % of a core", "`polyfir run`", "`--latency 20`"]
            header += [
                "no flag over stock",
                "flag over stock",
                "whole process",
                "audio's error (dB)",
            ]
            table("Gqrx, in real time", header, _gqrx_rows(Path(folder)))
        else:
            print(f"\nGqrx is left out. It needs these programs: {', '.join(gqrx.NEEDS)}.")
        if shutil.which("gnss-sdr"):
            header = ["block", "stock, % of a core", "`polyfir run`", "`--latency 20`"]
            header += ["no flag over stock", "flag over stock", "largest difference"]
            table("GNSS-SDR, in real time", header, gnss_sdr.rows(Path(folder), COMMANDS))
        else:
            print("\nGNSS-SDR is left out, as it is not installed.")
