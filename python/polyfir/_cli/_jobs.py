# SPDX-License-Identifier: GPL-3.0-or-later
"""What `polyfir apply` was asked to do to a recording, and doing it."""

import argparse
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from .. import channel, design, kernel
from .._formats.recordings import PIECE, Recording
from .._formats.taps import load_filter
from ..design import Design
from ..design._base import MAX_DECIMATION, MAX_DELAY, Array, integer, number
from ._common import Duration, quantity

#: The flags that are arguments of `design.resampler`.
SPEC_FLAGS = ("out_rate", "pass_edge", "stop_edge", "ripple_db", "atten_db", "phase", "max_latency")
_CHANNEL_FLAGS = ("doppler", "delay_spread", "seed")


@dataclass
class Job:
    kernel: Callable[[], Any]  #: Makes one, for one channel.
    change: Fraction  #: Of the rate.
    latency: Fraction  #: In input samples, as are the next two.
    memory: Fraction
    complex: bool  #: Whether the output is.
    delay: float = 0
    shift: float = 0  #: The input's frequency that comes out at 0 Hz.
    converts: bool = False
    copies: bool = False


class _Copy:
    @staticmethod
    def process(samples: Array) -> Array:
        return np.ascontiguousarray(samples)


@dataclass(frozen=True)
class _FromIntegers:
    converter: kernel.DownConverter
    stored: np.dtype[Any]

    def process(self, samples: Array) -> Array:
        return self.converter.process(np.ascontiguousarray(samples).view(self.stored))


def _integers_for_the_kernel(
    arguments: argparse.Namespace, source: Recording, tunes: bool
) -> np.dtype[Any] | None:
    """Their type, if the kernel will take them as stored. Unsigned ones have no silence."""
    coding = source.coding
    if not coding or coding.part.name not in ("int16", "int8", "uint8"):
        return None
    if not (source.complex or tunes) or (
        coding.part.kind == "u" and (arguments.align or arguments.tail)
    ):
        return None
    coding.leaves_integers = True
    return coding.part


def _dtype(is_complex: bool) -> type:
    return np.complex64 if is_complex else np.float32


def _refuse(arguments: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    for name in names:
        if getattr(arguments, name) is not None and getattr(arguments, name) is not False:
            raise ValueError(f"--{name.replace('_', '-')} {reason}")


def _conversion(arguments: argparse.Namespace, source: Recording, d: Design, centre: float) -> Job:
    _refuse(
        arguments,
        ("decimation", "interpolate"),
        "cannot go with a conversion, which has its own rates",
    )
    in_rate, out_rate = (Fraction(repr(d.spec[name])) for name in ("in_rate", "out_rate"))
    tunes, dtype = any(arguments.center_freq or ()), _dtype(source.complex)
    number(
        "--center-freq, an offset from the recording's centre,",
        centre,
        -d.samp_rate / 2,
        d.samp_rate / 2,
    )

    stored = _integers_for_the_kernel(arguments, source, tunes)

    def make() -> kernel.DownConverter | kernel.Resampler | _FromIntegers:
        if stored:
            return _FromIntegers(kernel.DownConverter(d, stored, centre, iq=source.complex), stored)
        return kernel.DownConverter(d, dtype, centre) if tunes else kernel.Resampler(d, dtype)

    inputs = in_rate / max(in_rate, out_rate)
    return Job(
        make,
        out_rate / in_rate,
        Fraction(d.latency) * inputs,
        d.order * inputs,
        source.complex or tunes,
        shift=centre,
        converts=True,
    )


def _delay(arguments: argparse.Namespace, source: Recording, d: Design) -> Job:
    _refuse(
        arguments,
        ("decimation", "interpolate"),
        "cannot go with a delay; apply it in a second step",
    )
    delay = number("--delay", arguments.delay, 0, MAX_DELAY)

    def make() -> kernel.VariableDelay:
        made = kernel.VariableDelay(d, _dtype(source.complex), math.ceil(delay))
        made.set_delay(delay)
        return made

    is_complex = source.complex or d.spec["response"] == "analytic_delay"
    return Job(make, Fraction(1), Fraction(d.latency), d.order + Fraction(delay), is_complex, delay)


def _filter(arguments: argparse.Namespace, source: Recording, d: Design) -> Job:
    if arguments.interpolate:
        _refuse(arguments, ["decimation"], "cannot go with --interpolate")
        up = Fraction(d.spec.get("factor", 1))
        return Job(
            partial(kernel.Interpolator, d, _dtype(source.complex)),
            up,
            Fraction(d.latency) / up,
            d.order / up,
            source.complex,
        )
    asked = d.spec.get("factor", 1) if arguments.decimation is None else arguments.decimation
    down = integer("--decimation", asked, 1, MAX_DECIMATION)
    is_complex = source.complex or np.iscomplexobj(d.taps)
    # Decimation brings the multiple of the output's rate that is nearest the passband to 0 Hz.
    aliases = round((d.center_freq or 0) / d.samp_rate * down) * (down > 1)
    make = partial(kernel.Filter, d, _dtype(is_complex), down)
    return Job(
        make,
        Fraction(1, down),
        Fraction(d.latency),
        Fraction(d.order),
        is_complex,
        d.spec.get("fraction", 0),
        aliases * (source.samp_rate or 0) / down,
    )


def _multipath(arguments: argparse.Namespace, source: Recording) -> Job:
    others = (*SPEC_FLAGS, "center_freq", "delay", "decimation", "interpolate")
    _refuse(arguments, others, "cannot go with --multipath; apply it in a second step")
    if not (rate := source.samp_rate):
        raise ValueError("--multipath needs the input's rate; give --samp-rate")
    if re.match("[A-Za-z]", arguments.multipath):
        spread = arguments.delay_spread and arguments.delay_spread.value
        paths = channel.standard(
            arguments.multipath, rate, doppler=arguments.doppler, delay_spread=spread
        )
    else:
        _refuse(arguments, ["delay_spread"], "goes with a TDL")
        try:
            pairs = [(each + ":0").split(":")[:2] for each in arguments.multipath.split(",")]
            given = [(Duration.parse(delay).samples(rate), quantity(db)) for delay, db in pairs]
        except argparse.ArgumentTypeError as error:
            raise ValueError(f"--multipath lists each DELAY:DB, with commas: {error}") from None
        paths = [
            channel.Path(
                delay,
                10 ** (number("a path's dB", db, -300, 100) / 20),
                doppler=arguments.doppler or 0,
            )
            for delay, db in given
        ]
    d = design.load(arguments.design) if arguments.design else design.variable_delay(0.9, -80)
    longest = math.ceil(max(each.delay for each in paths))
    make = partial(kernel.Multipath, d, paths, rate, max_delay=longest, seed=arguments.seed or 0)
    return Job(make, Fraction(1), Fraction(d.latency), Fraction(d.order + longest), True)


def _design(arguments: argparse.Namespace, source: Recording) -> Design | None:
    spec = {name: value for name in SPEC_FLAGS if (value := getattr(arguments, name)) is not None}
    if arguments.design:
        _refuse(arguments, SPEC_FLAGS, "cannot go with --design, which has its own spec")
        try:
            return load_filter(arguments.design, arguments.pick)
        except ValueError as error:
            raise ValueError(f"cannot use {str(error).removeprefix('cannot use ')}") from None
    if spec or arguments.center_freq is not None:
        if not source.samp_rate:
            raise ValueError("a conversion needs the input's rate; give --samp-rate")
        spec = {"out_rate": source.samp_rate} | spec
        if "max_latency" in spec:
            spec["max_latency"] = arguments.max_latency.samples(
                max(source.samp_rate, spec["out_rate"])
            )
        return design.resampler(source.samp_rate, **spec)
    return None if arguments.delay is None else design.variable_delay(0.9, -80)


def jobs_for(arguments: argparse.Namespace, source: Recording) -> list[Job]:
    """One for each output. `source` takes the design's rate, if it has none."""
    if arguments.multipath is not None:
        return [_multipath(arguments, source)]
    _refuse(arguments, _CHANNEL_FLAGS, "goes with --multipath")
    if (d := _design(arguments, source)) is None:
        _refuse(arguments, ("decimation", "interpolate"), "needs a --design")
        return [Job(_Copy, Fraction(1), Fraction(0), Fraction(0), source.complex, copies=True)]
    converts = d.structure == "converter"
    if (converts or hasattr(d, "taps")) == (arguments.delay is not None):
        raise ValueError("--delay goes with a variable delay's design, and only with one")
    if d.samp_rate != 2 or converts:
        source.samp_rate = source.samp_rate or d.samp_rate
        if not math.isclose(source.samp_rate, d.samp_rate):
            raise ValueError(
                f"the design is for {d.samp_rate:.10g} S/s, and the recording has "
                f"{source.samp_rate:.10g}"
            )
    if converts:
        return [_conversion(arguments, source, d, each) for each in arguments.center_freq or [0]]
    _refuse(arguments, ["center_freq"], "goes with --out-rate, or with a resampler's design")
    return [(_filter if arguments.delay is None else _delay)(arguments, source, d)]


def outputs(
    job: Job, pieces: Iterable[Array], channels: int, skip: int, tail: bool
) -> Iterator[Array]:
    """Channels interleaved. `skip` outputs are dropped, and as many more made from silence."""
    kernels = [job.kernel() for _ in range(channels)]
    step = max(min(PIECE, math.floor(PIECE / job.change)), 1)
    taken, made, wanted = 0, -skip, 0
    dtype: Any = np.float32

    def counted() -> Iterator[Array]:
        nonlocal taken, wanted, dtype
        for piece in pieces:
            taken, dtype = taken + len(piece), piece.dtype
            wanted = -(-taken * job.change.numerator // job.change.denominator)
            yield piece

    def silence() -> Iterator[Array]:
        nonlocal wanted
        if tail and taken:
            wanted = max(math.ceil((taken + job.memory) * job.change) - skip, wanted)
        while made < wanted:
            yield np.zeros((min(PIECE, math.ceil((wanted - made) / job.change)), channels), dtype)

    for piece in chain(counted(), silence()):
        for start in range(0, len(piece), step):
            columns = [
                each.process(piece[start : start + step, c]) for c, each in enumerate(kernels)
            ]
            kept = slice(max(-made, 0), max(wanted - made, 0))
            made += len(columns[0])
            yield columns[0][kept] if channels == 1 else np.stack(columns, axis=1)[kept].ravel()
