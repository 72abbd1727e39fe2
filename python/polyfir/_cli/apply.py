# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir apply"""

import argparse
import math
import signal
import sys
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from .. import design, kernel
from .._formats.recordings import (
    FORMATS,
    PIECE,
    RAW,
    Coding,
    Recording,
    files_of,
    format_of,
    open_recording,
    writing,
)
from ..design._base import MAX_DECIMATION, MAX_DELAY, Array, integer, number
from ._common import quantity, refuse_overwriting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path)
    add("output", type=Path)
    add("--design", type=Path, metavar="FILE", help="a design file")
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
    add("--align", action="store_true", help="take the design's latency out, to the nearest sample")
    add(
        "--tail", action="store_true", help="run on past the input's end, until the filter is empty"
    )
    add("--format", choices=FORMATS, help="the input's, if its name does not tell")
    add("--output-format", choices=FORMATS, help="default: from its name, or else the input's")
    add(
        "--samp-rate", type=quantity, metavar="HZ", help="the input's, if the file does not give it"
    )


@dataclass
class _Job:
    kernel: Any
    change: Fraction  #: Of the rate.
    latency: float  #: In input samples, as are the next two.
    memory: float
    delay: float = 0
    complex: bool = False  #: Whether the output is.


def _job(arguments: argparse.Namespace, source: Recording) -> _Job:
    if arguments.design is None and arguments.delay is None:
        raise ValueError("give --design, --delay, or both for a variable delay's design")
    d = design.load(arguments.design) if arguments.design else design.variable_delay(0.9, -80)
    response, dtype = d.spec["response"], np.complex64 if source.complex else np.float32
    if hasattr(d, "taps") == (arguments.delay is not None):
        raise ValueError("--delay goes with a variable delay's design, and only with one")
    if arguments.delay is not None:
        if arguments.decimation or arguments.interpolate:
            raise ValueError("a delay cannot change the rate; apply that in a second step")
        delay = kernel.VariableDelay(
            d, dtype, math.ceil(number("--delay", arguments.delay, 0, MAX_DELAY))
        )
        delay.set_delay(arguments.delay)
        return _Job(
            delay,
            Fraction(1),
            d.latency,
            d.order + arguments.delay,
            arguments.delay,
            source.complex or response == "analytic_delay",
        )
    if source.samp_rate and d.samp_rate != 2 and not math.isclose(source.samp_rate, d.samp_rate):
        raise ValueError(
            f"the design is for {d.samp_rate:.10g} S/s, "
            f"and the recording has {source.samp_rate:.10g}"
        )
    if arguments.interpolate:
        if arguments.decimation:
            raise ValueError("give --interpolate or --decimation, not both")
        up = kernel.Interpolator(d, dtype)
        factor = d.spec["factor"]
        return _Job(up, Fraction(factor), d.latency / factor, d.order / factor, 0, source.complex)
    down = integer(
        "--decimation",
        d.spec.get("factor", 1) if arguments.decimation is None else arguments.decimation,
        1,
        MAX_DECIMATION,
    )
    is_complex = source.complex or np.iscomplexobj(d.taps)
    return _Job(
        kernel.Filter(d, np.complex64 if is_complex else dtype, down),
        Fraction(1, down),
        d.latency,
        d.order,
        0,
        is_complex,
    )


def _outputs(job: _Job, source: Recording, skip: int, tail: bool) -> Iterator[Array]:
    """`skip` outputs are dropped, and as many more made from silence after the input."""
    taken, made = 0, -skip

    def silence() -> Iterator[Array]:
        while made < wanted():
            yield np.zeros(min(PIECE, math.ceil((wanted() - made) / job.change)), np.float32)

    def counted() -> Iterator[Array]:
        nonlocal taken
        for piece in source.pieces():
            taken += len(piece)
            yield piece

    def wanted() -> int:
        if tail and taken:
            return max(
                math.ceil((taken + job.memory) * job.change) - skip, math.ceil(taken * job.change)
            )
        return math.ceil(taken * job.change)

    for piece in chain(counted(), silence()):
        for part in np.array_split(piece, math.ceil(job.change)):
            samples = job.kernel.process(part)
            yield samples[max(-made, 0) : max(wanted() - made, 0)]
            made += len(samples)


def _metadata(
    source: Recording, datatype: str, rate: float | None, change: Fraction, lag: float
) -> dict[str, Any]:
    """SigMF's, with each mark moved to where its sample went, `lag` outputs later."""
    metadata = deepcopy(source.metadata) or {
        "global": {},
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }
    whole = metadata["global"]
    for stale in ("core:sha512", "core:dataset", "core:data_doi", "core:meta_doi"):
        whole.pop(stale, None)
    whole.update({"core:datatype": datatype} | ({"core:sample_rate": rate} if rate else {}))
    if "core:offset" in whole:
        whole["core:offset"] = round(whole["core:offset"] * change)
    for mark in metadata["captures"][1:] + metadata["annotations"]:
        mark["core:sample_start"] = max(round(mark["core:sample_start"] * change + lag), 0)
        if "core:sample_count" in mark:
            mark["core:sample_count"] = math.ceil(mark["core:sample_count"] * change)
    for first in metadata["captures"][:1]:
        first["core:sample_start"] = round(first["core:sample_start"] * change)
        if rate and lag and "core:datetime" in first:  # It stays on its sample, so its time moves.
            from sigmf.utils import parse_iso8601_datetime

            moved = parse_iso8601_datetime(first["core:datetime"]) - timedelta(seconds=lag / rate)
            first["core:datetime"] = moved.strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    return metadata


def run(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that no part file is left.
    source = open_recording(arguments.input, arguments.format)
    if arguments.samp_rate is not None:
        source.samp_rate = number("--samp-rate", arguments.samp_rate, 0, math.inf, "()")
    job = _job(arguments, source)
    format = arguments.output_format or format_of(arguments.output) or source.format
    files = files_of(arguments.output, format)
    refuse_overwriting(
        [arguments.output, *files], [*source.files, arguments.design or arguments.input]
    )

    kept = source.datatype[1:] if format == "sigmf" or source.datatype[1:] == "i16_le" else "f32_le"
    datatype = RAW.get(format) or "rc"[job.complex] + kept
    coding = Coding(datatype)
    if job.complex and not coding.complex:
        raise ValueError(f"the output is complex, and {format} holds real samples; write cf32")
    rate = source.samp_rate and float(source.samp_rate * job.change)
    skip = round(job.latency * job.change) if arguments.align or arguments.delay is not None else 0
    lag = float((job.latency + job.delay) * job.change - skip)

    count = 0
    metadata = _metadata(source, datatype, rate, job.change, lag) if format == "sigmf" else {}
    with writing(arguments.output, format, coding, rate, metadata) as write:
        for samples in _outputs(job, source, skip, arguments.tail):
            write(samples.astype(np.complex64) if coding.complex else samples)
            count += len(samples)
    if coding.clipped:
        print(
            f"polyfir: {coding.clipped} values were clipped; cf32 or f32 would hold them",
            file=sys.stderr,
        )
    at = f" at {rate:.10g} S/s" if rate else ""
    print(
        f"wrote {' and '.join(map(str, files))}: {count} samples{at}, {lag:.10g} behind the input"
    )
