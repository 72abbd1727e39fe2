# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir demo: speed up stock flowgraphs; tune to a channel; filter and delay a signal."""

import argparse
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import decimator_ccf, design, filter_ccf, interpolator_ccf, variable_delay_cc
from .._formats.recordings import FORMATS, format_of, open_recording
from ..design import Design
from ..design._base import Array, decibels
from ..design._design import blueprint_of
from ..design._spec.verification import verify
from ._common import quantity, refuse_overwriting, save_figure, use_files_for_plots
from ._demo_accelerated import print_gains
from ._demo_channel import Channel, plot_spectrum
from ._demo_speed import print_speeds
from ._flowgraph import taps_of

FACTOR = 4
MOST_PIECES = 4
DELAYS = (7.6, 2.25, 11.0, 4.5)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, help="WAV, SigMF or complex floats; default: tones in noise"
    )
    parser.add_argument("--format", choices=FORMATS, help="the file's, if its name does not tell")
    parser.add_argument(
        "--samp-rate",
        type=quantity,
        default=48e3,
        metavar="HZ",
        help="if the file does not give it",
    )
    parser.add_argument("--plot", type=Path, default=Path("polyfir-demo.png"), metavar="FILE")


def _signal(arguments: argparse.Namespace) -> tuple[Array, float]:
    if arguments.file is None:
        n = np.arange(1 << 17)
        noise = np.random.default_rng(0).standard_normal(2 * len(n)).view(complex)
        return sum(
            np.exp(2j * np.pi * f * n) for f in (0.03, -0.08, 0.3)
        ) / 4 + 0.02 * noise, arguments.samp_rate
    recording = open_recording(
        arguments.file, arguments.format or format_of(arguments.file) or "cf32"
    )
    refuse_overwriting([arguments.plot], recording.files)
    x = np.concatenate(
        [np.empty(0), *(each[:, 0] for each in islice(recording.pieces(), MOST_PIECES))]
    )
    if len(x) < 2048 or not np.isfinite(x).all() or not x.any():
        raise ValueError(
            f"{arguments.file} must hold 2,048 or more finite samples, not all zero; "
            "is its format right?"
        )
    return x / np.abs(x).max(), recording.samp_rate or arguments.samp_rate


def _glides(count: int) -> list[Any]:
    """Tags that send the delay to each of DELAYS in turn."""
    step = count // (len(DELAYS) + 1)
    commands = ({"delay": delay, "ramp": FACTOR * step * 3 // 4} for delay in DELAYS)
    return [
        gr.python_to_tag(
            {
                "offset": step * (i + 1),
                "key": pmt.intern("dly"),
                "value": pmt.to_pmt(c),
                "srcid": pmt.PMT_F,
            }
        )
        for i, c in enumerate(commands)
    ]


def _delay_errors(before: Any, after: Any, latency: float) -> tuple[Array, Array, Array]:
    """At some outputs: the delay, and the error against a long windowed sinc, over the peak."""
    x, y = np.array(before.data()), np.array(after.data())
    knots = [(0, 0.0)]
    for tag in before.tags():
        command = pmt.to_python(tag.value)
        knots += [(tag.offset, knots[-1][1]), (tag.offset + command["ramp"], command["delay"])]
    n = np.unique(np.linspace(128, len(x) - 128, 4000).astype(int))
    delays = np.interp(n, *np.transpose(knots))
    wanted = (n - latency - delays)[:, None]
    near = np.floor(wanted).astype(int) + np.arange(-31, 33)
    window = np.i0(14 * np.sqrt(1 - ((near - wanted) / 32.01) ** 2)) / np.i0(14)
    return (
        n,
        delays,
        np.abs(y[n] - (x[near] * np.sinc(near - wanted) * window).sum(axis=1)) / np.abs(x).max(),
    )


def _print_response(name: str, d: Design, block: Any, gain: float = 1) -> None:
    impulse = np.eye(1, d.order + 1)[0]
    taps = np.real(taps_of(impulse, [block])[0].data())[: d.order + 1] / gain
    target = blueprint_of(d).spec.target
    assert target
    print(f"\n{name}: {d.structure}, order {d.order}, {d.multipliers} multipliers")
    for check in verify(taps, target, d.latency)[:2]:
        print(f"  {str(check).replace('achieved', 'measured')}")


def _plot(
    path: Path,
    channel: Channel,
    lowpass: Design,
    spectra: dict[str, Array],
    rate: float,
    n: Array,
    delays: Array,
    errors: Array,
) -> None:
    use_files_for_plots()
    from matplotlib import pyplot

    figure, (top, (response, spectrum), (track, error)) = pyplot.subplots(
        3, 2, figsize=(11, 9), layout="constrained"
    )
    channel.plot(*top)
    lowpass.plot(response)
    response.set(title=f"Lowpass: {lowpass.structure}, order {lowpass.order}", xlim=(0, rate))
    for label, samples in spectra.items():
        plot_spectrum(spectrum, samples, rate, 1024, label=label)
    spectrum.set(title="Through the whole chain")
    seconds = n / (FACTOR * rate)
    track.plot(seconds, delays)
    track.set(title="The delay, retuned as it runs", xlabel="time (s)", ylabel="delay (samples)")
    error.plot(seconds, 20 * np.log10(errors + 1e-9), linewidth=0.4)
    error.axhline(-60, color="tab:red", linestyle="--", linewidth=1.2)
    error.set(
        title="Its error, against the spec",
        xlabel="time (s)",
        ylabel="error (dB)",
        ylim=(-150, -40),
    )
    for axes in (track, error):
        axes.grid(alpha=0.3)
    save_figure(figure, path)


def run(arguments: argparse.Namespace) -> None:
    x, rate = _signal(arguments)
    print_gains()
    channel = Channel.received()
    band = design.mth_band(FACTOR, 0.2, 60)
    lowpass = design.lowpass(FACTOR * rate, rate / 8, rate / 6, 0.1, 60)
    delay = design.variable_delay(0.8, -60)
    print(
        f"{len(x)} samples at {rate:.10g} S/s: up by {FACTOR}, lowpass at {rate / 8:.10g} Hz, "
        f"moving delay, down by {FACTOR}"
    )
    chain = [
        interpolator_ccf(band),
        filter_ccf(lowpass),
        variable_delay_cc(delay),
        decimator_ccf(band),
    ]
    _, filtered, delayed, output = taps_of(x, chain, _glides(len(x)))
    print(f"{len(output.data())} samples came out")

    _print_response("Interpolator and decimator", band, interpolator_ccf(band), FACTOR)
    _print_response("Lowpass", lowpass, filter_ccf(lowpass))
    n, delays, errors = _delay_errors(filtered, delayed, delay.latency)
    print(
        f"\nDelay: {delay.structure}, order {delay.order}, "
        f"gliding to {', '.join(map(str, DELAYS))} samples"
    )
    print(f"  error: asked -60 dB, measured {decibels(errors.max()):.1f} dB of the signal's peak")
    print_speeds(lowpass, band, delay)
    print()
    _plot(
        arguments.plot,
        channel,
        lowpass,
        {"in": x.astype(complex), "out": np.array(output.data())},
        rate,
        n,
        delays,
        errors,
    )
