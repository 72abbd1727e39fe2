# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir apply"""

import argparse
import math
import re
import signal
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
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
from ._common import quantity, refuse_overwriting
from ._jobs import Job, job_for, outputs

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
        type=quantity,
        metavar="HZ",
        help="the offset from the recording's centre that goes to 0 Hz",
    )
    add("--pass-edge", type=quantity, metavar="HZ", help="default: 0.4 of the lower rate")
    add("--stop-edge", type=quantity, metavar="HZ", help="default: 0.5 of the lower rate")
    add("--ripple-db", type=quantity, metavar="DB", help="default: 0.1")
    add("--atten-db", type=quantity, metavar="DB", help="default: 80")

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


def run(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that no part file is left.
    source = _opened(arguments)
    job = job_for(arguments, source)
    to_stream = arguments.output == STANDARD_STREAM
    inputs = [] if to_stream else [*source.files, arguments.design or arguments.input]
    refuse_overwriting([arguments.output], inputs)
    format = output_format(arguments.output, arguments.output_format, source.format)
    files = files_of(arguments.output, format)
    refuse_overwriting(files, inputs)
    coding = _coding(format, arguments.bits, source, job)
    _tell_of_losses(format, source, job)
    rate = source.samp_rate and float(Fraction(repr(source.samp_rate)) * job.change)
    skip = round(job.latency * job.change) if arguments.align or arguments.delay is not None else 0
    mapping = Mapping(
        job.change, (job.latency + Fraction(job.delay)) * job.change - skip, job.shift, rate
    )

    count = 0
    with writing(
        arguments.output,
        format,
        coding,
        source.channels,
        lambda: first_facts(source, mapping),
        lambda: describe(source, mapping, coding.datatype, source.channels, count),
    ) as write:
        try:
            for samples in outputs(
                job, _with_progress(source), source.channels, skip, arguments.tail
            ):
                write(samples.astype(np.complex64, copy=False) if coding.complex else samples)
                count += len(samples) // source.channels
        except KeyboardInterrupt:
            if source.length is not None:  # A stream has no other end, and cannot be read again.
                raise
    if coding.clipped:
        notify(f"{coding.clipped} values were clipped; floats would hold them")
    if not to_stream:
        at = f" at {rate:.10g} S/s" if rate else ""
        print(
            f"wrote {' and '.join(map(str, files))}: {count} samples{at}, "
            f"{float(mapping.lag):.10g} behind the input"
        )
