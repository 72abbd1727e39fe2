# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir analyze"""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._formats.taps import is_a_design, read_taps
from ..design import Design, from_taps, linear_phase, load
from ..design._base import decibels
from ._common import quantity, refuse_overwriting, save_figure, use_files_for_plots

#: Of the largest tap. Files often keep only float32, or six digits.
TOLERANCE = 1e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        help="a design file; or taps as text, CSV, a script, .fcf, .h, .coe, .ftr, .npy or .mat",
    )
    parser.add_argument(
        "--pick", default="", metavar="NAME", help="one filter of a file that holds several"
    )
    parser.add_argument(
        "--samp-rate", type=quantity, metavar="HZ", help="default: the file's, or 2"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="write a picture of the response")
    parser.add_argument(
        "--save", "-o", type=Path, metavar="FILE", help="write a design file of these taps"
    )


def _symmetry(d: Design) -> Iterator[str]:
    symmetry = linear_phase.classify(d.taps, TOLERANCE)
    if symmetry is None:
        yield f"no linear phase; the largest tap is number {np.argmax(np.abs(d.taps))}"
        return
    shape = {
        1: " (symmetric)",
        2: " (symmetric)",
        3: " (antisymmetric)",
        4: " (antisymmetric)",
    }.get(symmetry.type or 0, "")
    yield (
        f"linear phase: {symmetry}{shape}, delay {symmetry.delay:g} samples, "
        f"constant phase {math.degrees(symmetry.phase):.4g} degrees"
    )
    if symmetry.forced_zeros:
        yield "forced zeros at " + " and ".join(
            "Nyquist" if zero else "DC" for zero in symmetry.forced_zeros
        )
    if symmetry.leading_zeros or symmetry.trailing_zeros:
        yield f"{symmetry.leading_zeros} leading and {symmetry.trailing_zeros} trailing zeros"


def _response(d: Design) -> Iterator[str]:
    size = 1 << max(8 * len(d.taps), 1 << 14).bit_length()
    gains, freqs = np.abs(np.fft.fft(d.taps, size)), np.fft.fftfreq(size, 1 / d.samp_rate)
    order = np.argsort(freqs) if np.iscomplexobj(d.taps) else np.arange(size // 2 + 1)
    gains, freqs = gains[order], freqs[order] if np.iscomplexobj(d.taps) else np.abs(freqs[order])
    dc, nyquist = (decibels(gain) for gain in np.abs(d.response([0, d.samp_rate / 2])))
    yield f"gain: peak {decibels(gains.max()):.2f} dB, DC {dc:.2f} dB, Nyquist {nyquist:.2f} dB"
    passed = gains >= gains.max() / math.sqrt(2)
    ends = np.flatnonzero(np.diff(passed, prepend=False, append=False)).reshape(-1, 2)
    bands = ", ".join(f"{freqs[first]:.5g} to {freqs[last - 1]:.5g}" for first, last in ends[:6])
    yield (
        f"within 3 dB of the peak: {bands}{', ...' * (len(ends) > 6)} "
        f"({'Hz' if d.samp_rate != 2 else 'of Nyquist'})"
    )
    padded = np.pad(gains, 1, "reflect")
    lobes = gains[(gains >= padded[:-2]) & (gains >= padded[2:]) & ~passed]
    if len(lobes):
        yield f"highest lobe outside that: {decibels(lobes.max() / gains.max()):.1f} dB"


def run(arguments: argparse.Namespace) -> None:
    refuse_overwriting(
        [path for path in (arguments.plot, arguments.save) if path], [arguments.file]
    )
    if is_a_design(arguments.file):
        print(d := load(arguments.file))
    else:
        taps, samp_rate = read_taps(arguments.file, arguments.pick)
        d = from_taps(taps, samp_rate if arguments.samp_rate is None else arguments.samp_rate)
        kind = "complex" if np.iscomplexobj(d.taps) else "real"
        print(f"{len(d.taps)} {kind} taps, {d.multipliers} multipliers")
        print(*_symmetry(d), *_response(d), sep="\n")
    if arguments.save:
        d.save(arguments.save)
        print(f"wrote {arguments.save}")
    if arguments.plot:
        use_files_for_plots()
        save_figure(d.plot(), arguments.plot)
