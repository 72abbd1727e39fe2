# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths and channels, as the plain tuples that bindings/paths.h takes."""

import math
from collections.abc import Iterable
from dataclasses import astuple
from typing import Any

from .._formats.profile import SplitTime
from ..design._base import integer, listed, number
from . import _fading
from ._path import SPECTRA, Path

MAX_PATHS = 64


def fields_of(path: object) -> tuple[Any, ...]:
    if not isinstance(path, Path):
        raise ValueError(f"a path must be a channel.Path, not {path!r:.60}")
    return astuple(path)


def checked_paths(paths: Iterable[Path]) -> list[Path]:
    every = list(listed("paths", paths, MAX_PATHS))
    if not every:
        raise ValueError(f"paths must list 1 to {MAX_PATHS} paths, not 0")
    return [each for each in every if fields_of(each)]


def lowered_channel(
    paths: Iterable[Path],
    samp_rate: float,
    max_delay: float,
    center_freq: float,
    seed: int,
    start_time: SplitTime = (0, 0),
) -> tuple[tuple[Any, ...], list[tuple[Any, ...]]]:
    """C++ checks the ranges that depend on one another."""
    channel = (
        number("samp_rate", samp_rate, 0, math.inf, "()"),
        start_time,
        number("max_delay", max_delay, 0, math.inf),
        number("center_freq", center_freq, -math.inf, math.inf),
        integer("seed", seed, 0, 2**53),
        [_fading.shaping(each) for each in SPECTRA],
    )
    return channel, [fields_of(each) for each in checked_paths(paths)]


def lowered_change(index: int, path: Path, ramp: float) -> tuple[int, tuple[Any, ...], float]:
    return (
        integer("index", index, 0, MAX_PATHS - 1),
        fields_of(path),
        number("ramp", ramp, 0, math.inf),
    )
