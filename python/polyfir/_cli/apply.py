# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir apply"""

import argparse
import math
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
    Coding,
    Recording,
    files_of,
    format_of,
    open_recording,
    writing,
)
from .._formats.recordings.metadata import Mapping, describe, overrule
from .._formats.recordings.recording import Facts
from .._formats.times import parse_time
from ..design._base import Array, integer, number
from ._common import quantity, refuse_overwriting
from ._jobs import Job, job_for, outputs

#: Between reports of progress, and before the first.
PROGRESS_SECONDS = 0.5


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
    add("--output-format", choices=FORMATS, help="default: from its name, or else the input's")
    add("--samp-rate", type=quantity, metavar="HZ", help="the input's")
    add(
        "--input-freq",
        type=quantity,
        metavar="HZ",
        help="the radio frequency at the input's centre",
    )
    add("--start-time", metavar="UTC", help="of the first input, such as 2026-01-31T12:00:00Z")
    add("--channel", type=int, metavar="N", help="of several, from 0; default: all")


def _opened(arguments: argparse.Namespace) -> Recording:
    source, rate, start = (
        open_recording(arguments.input, arguments.format),
        arguments.samp_rate,
        arguments.start_time,
    )
    overrule(
        source,
        Facts(
            None if rate is None else number("--samp-rate", rate, 0, math.inf, "()"),
            arguments.input_freq,
            None if start is None else parse_time(start),
        ),
    )
    if arguments.channel is not None:
        column, every = (
            integer("--channel", arguments.channel, 0, source.channels - 1),
            source.pieces,
        )
        source.channels, source.pieces = 1, lambda: (each[:, [column]] for each in every())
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


def _coding(format: str, source: Recording, job: Job) -> Coding:
    """A narrow channel has more bits than its recording had, so SigMF holds it as floats."""
    part = source.datatype[1:]
    keeps = not job.converts if format == "sigmf" else part == "i16_le"
    coding = Coding(RAW.get(format) or "rc"[job.complex] + (part if keeps else "f32_le"))
    if job.complex and not coding.complex:
        raise ValueError(f"the output is complex, and {format} holds real samples; write cf32")
    if source.channels > 1 and format == "wav":
        raise ValueError(f"a WAV file cannot hold these {source.channels} channels; give --channel")
    if source.channels > 1 and format != "sigmf":
        notify(f"the output has {source.channels} channels, interleaved")
    return coding


def run(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that no part file is left.
    source = _opened(arguments)
    job = job_for(arguments, source)
    format = arguments.output_format or format_of(arguments.output) or source.format
    files, to_stream = files_of(arguments.output, format), arguments.output == STANDARD_STREAM
    if not to_stream:
        refuse_overwriting(
            [arguments.output, *files], [*source.files, arguments.design or arguments.input]
        )
    coding = _coding(format, source, job)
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
        rate,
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
        notify(f"{coding.clipped} values were clipped; cf32 or f32 would hold them")
    if not to_stream:
        at = f" at {rate:.10g} S/s" if rate else ""
        print(
            f"wrote {' and '.join(map(str, files))}: {count} samples{at}, "
            f"{float(mapping.lag):.10g} behind the input"
        )
