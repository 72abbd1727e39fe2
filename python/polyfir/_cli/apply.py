# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir apply"""

import argparse
import math
import re
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from itertools import tee
from pathlib import Path

import numpy as np

from .._formats.problems import notify
from .._formats.recordings import (
    FORMATS,
    RAW,
    STANDARD_STREAM,
    WRITTEN,
    Coding,
    Facts,
    Recording,
    files_of,
    open_recording,
    output_format,
    writing,
)
from .._formats.recordings.channels import choose_channels
from .._formats.recordings.metadata import Mapping, describe, first_facts, overrule
from .._formats.times import parse_time
from ..design._base import Array, number
from ._common import Duration, quantities, quantity, refuse_overwriting
from ._jobs import Job, jobs_for, outputs

#: Between reports of progress, and before the first.
PROGRESS_SECONDS = 0.5


def _channel(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"-?\d+(,\d+)?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a channel's number, or two of them")
    return tuple(map(int, text.split(",")))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, help="a recording, or - for standard input")
    add("output", type=Path, help="a recording, or - for standard output")
    add("--align", action="store_true", help="take the latency out, to the nearest sample")
    add(
        "--tail", action="store_true", help="run on past the input's end, until the filter is empty"
    )

    add = parser.add_argument_group("to convert").add_argument
    add("--out-rate", type=quantity, metavar="HZ", help="default: the input's")
    add(
        "--center-freq",
        type=quantities,
        action="extend",
        metavar="HZ",
        help="the offset from the recording's centre that goes to 0 Hz; or several, with commas, "
        "each for an output with that offset in its name",
    )
    add("--pass-edge", type=quantity, metavar="HZ", help="default: 0.4 of the lower rate")
    add("--stop-edge", type=quantity, metavar="HZ", help="default: 0.5 of the lower rate")
    add("--ripple-db", type=quantity, metavar="DB", help="default: 0.1")
    add("--atten-db", type=quantity, metavar="DB", help="default: 80")
    add("--phase", choices=("linear", "minimum"), help="default: linear; minimum has less delay")
    add("--max-latency", type=Duration.parse, metavar="X", help="in samples, or such as 5ms")

    add = parser.add_argument_group("to pass through a radio channel").add_argument
    add(
        "--multipath",
        metavar="PATHS",
        help="a standard, such as EVA, TDL-C or HF-mid-moderate; or each path's delay and dB, "
        "such as 0:0,2.5:-6,3us:-10",
    )
    add(
        "--doppler",
        type=quantity,
        metavar="HZ",
        help="of the fading; default: the standard's, or none",
    )
    add("--delay-spread", type=Duration.parse, metavar="SECONDS", help="of a TDL; default: 100ns")
    add("--seed", type=int, metavar="N", help="of the fading; default: 0")

    add = parser.add_argument_group("to filter or delay").add_argument
    add("--design", type=Path, metavar="FILE", help="a design file, or a file of taps")
    add("--pick", default="", metavar="NAME", help="one filter of a file that holds several")
    add(
        "--delay",
        type=quantity,
        metavar="SAMPLES",
        help="delay by exactly this, with no latency on top",
    )
    add(
        "--decimation",
        type=int,
        metavar="N",
        help="keep every N-th sample (an Mth-band design: its factor)",
    )
    add("--interpolate", action="store_true", help="raise the rate by an Mth-band design's factor")

    add = parser.add_argument_group(
        "about the files; each overrules what the input says"
    ).add_argument
    add("--format", choices=FORMATS, help="the input's")
    add("--output-format", choices=WRITTEN, help="default: from its suffix; with none, the input's")
    add("--bits", type=int, choices=(16, 32), help="of a WAV or SigMF output: integers, or floats")
    add("--samp-rate", type=quantity, metavar="HZ", help="the input's")
    add(
        "--input-freq",
        type=quantity,
        metavar="HZ",
        help="the radio frequency at the input's centre",
    )
    add("--start-time", metavar="UTC", help="of the first input, such as 2026-01-31T12:00:00Z")
    add(
        "--channel",
        type=_channel,
        default=(),
        metavar="N",
        help="of several, from 0; or two, such as 2,3, for I and Q",
    )
    add("--real", action="store_true", help="a sound file's channels are real, and no I and Q")


def _opened(arguments: argparse.Namespace) -> Recording:
    rate, start = arguments.samp_rate, arguments.start_time
    given = Facts(
        None if rate is None else number("--samp-rate", rate, 0, math.inf, "()"),
        arguments.input_freq,
        None if start is None else parse_time(start),
    )
    source = open_recording(arguments.input, arguments.format, given)
    overrule(source, given)
    choose_channels(source, arguments.channel, arguments.real)
    return source


def _with_progress(source: Recording) -> Iterator[Array]:
    """On a terminal, one line that is written over and at last erased."""
    done, shown, due = 0, False, time.monotonic() + PROGRESS_SECONDS
    on_terminal = sys.stderr.isatty()
    try:
        for piece in source.pieces():
            done += len(piece)
            if on_terminal and time.monotonic() >= due:
                share = f", {done / source.length:.0%}" if source.length else ""
                print(f"\r{done / 1e6:.1f} M samples{share}", end="", file=sys.stderr, flush=True)
                shown, due = True, time.monotonic() + PROGRESS_SECONDS
            yield piece
    finally:
        if shown:
            print("\r\033[K", end="", file=sys.stderr, flush=True)


def _coding(format: str, bits: int | None, source: Recording, job: Job) -> Coding:
    """A narrow channel has more bits than its recording had, so SigMF holds it as floats."""
    if bits and format in RAW:
        raise ValueError(f"--bits goes with WAV and SigMF; {format} has its own")
    part = source.datatype[1:]
    keeps = not job.converts if format == "sigmf" else part == "i16_le"
    written = {16: "i16_le", 32: "f32_le", None: part if keeps else "f32_le"}[bits]
    coding = Coding(RAW.get(format) or "rc"[job.complex] + written)
    if job.complex and not coding.complex:
        raise ValueError(f"the output is complex, and {format} holds real samples; write cf32")
    # Signed and unsigned steps lie half a step apart. To round to even would merge pairs of them.
    if job.copies and coding.part.kind == "u":
        coding.rounded = lambda values: np.floor(values + 0.5)
    elif job.copies and part.startswith("u"):
        coding.rounded = lambda values: np.ceil(values - 0.5)
    return coding


def _tell_of_losses(format: str, source: Recording, job: Job) -> None:
    if source.channels > 1 and format in RAW:
        notify(f"the output has {source.channels} channels, interleaved")
    if job.copies and source.datatype[1:4] in ("i32", "u32", "f64"):
        notify(f"{source.datatype} is read as 32-bit floats, which keep 24 bits")
    marks = len(source.metadata["captures"]) - 1 + len(source.metadata["annotations"])
    if marks and format != "sigmf":
        notify(f"{format} cannot hold the {marks} later captures and annotations; SigMF would")


def _paths_of(output: Path, jobs: list[Job]) -> list[Path]:
    if len(jobs) == 1:
        return [output]
    paths = [output.with_stem(f"{output.stem}_{each.shift:+.10g}") for each in jobs]
    if output == STANDARD_STREAM or len(set(paths)) < len(paths):
        raise ValueError("several centres must differ, and need a file's name to go in")
    return paths


@dataclass
class _Output:
    path: Path
    coding: Coding
    mapping: Mapping
    count: int = 0

    def opened(self, format: str, source: Recording, stack: ExitStack) -> Callable[[Array], None]:
        coding, channels = self.coding, source.channels
        write = stack.enter_context(
            writing(
                self.path,
                format,
                coding,
                channels,
                lambda: first_facts(source, self.mapping),
                lambda: describe(source, self.mapping, coding.datatype, channels, self.count),
            )
        )

        def counted(samples: Array) -> None:
            write(samples.astype(np.complex64, copy=False) if coding.complex else samples)
            self.count += len(samples) // channels

        return counted

    def tell(self, format: str) -> None:
        if self.coding.clipped:
            notify(f"{self.coding.clipped} values were clipped; floats would hold them")
        if self.path != STANDARD_STREAM:
            rate, lag = self.mapping.samp_rate, float(self.mapping.lag)
            at, time = (
                (f" at {rate:.10g} S/s", f" ({1e3 * lag / rate:.4g} ms)") if rate else ("", "")
            )
            print(
                f"wrote {' and '.join(map(str, files_of(self.path, format)))}: {self.count} "
                f"samples{at}, delayed by {lag:.10g} of those samples{time}"
            )


def run(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that no part file is left.
    source = _opened(arguments)
    first, *_ = jobs = jobs_for(arguments, source)  # They differ only in their centres.
    paths = _paths_of(arguments.output, jobs)
    to_stream = arguments.output == STANDARD_STREAM
    inputs = [] if to_stream else [*source.files, arguments.design or arguments.input]
    refuse_overwriting(paths, inputs)
    format = output_format(arguments.output, arguments.output_format, source.format)
    refuse_overwriting([each for path in paths for each in files_of(path, format)], inputs)
    change = first.change
    rate = source.samp_rate and float(Fraction(repr(source.samp_rate)) * change)
    skip = round(first.latency * change) if arguments.align or arguments.delay is not None else 0
    lag = (first.latency + Fraction(first.delay)) * change - skip
    results = [
        _Output(
            path,
            _coding(format, arguments.bits, source, job),
            Mapping(change, lag, job.shift, rate),
        )
        for path, job in zip(paths, jobs, strict=True)
    ]
    _tell_of_losses(format, source, first)

    # The copies of a tee keep many pieces at once, so one job reads the source itself.
    pieces = _with_progress(source)
    copies = tee(pieces, len(jobs)) if len(jobs) > 1 else [pieces]
    streams = [
        outputs(job, each, source.channels, skip, arguments.tail)
        for job, each in zip(jobs, copies, strict=True)
    ]
    with ExitStack() as stack:
        writers = [each.opened(format, source, stack) for each in results]
        try:
            for made in zip(*streams, strict=True):
                for write, samples in zip(writers, made, strict=True):
                    write(samples)
        except KeyboardInterrupt:
            if source.length is not None:  # A stream has no other end, and cannot be read again.
                raise
    for each in results:
        each.tell(format)
