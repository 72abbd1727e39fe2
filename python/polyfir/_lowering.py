# SPDX-License-Identifier: GPL-3.0-or-later
"""Handing designs and arguments to C++."""

import math
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from .design import Design
from .design._base import MAX_CHANNELS, listed, number
from .design._blueprint import Blueprint
from .design._design import blueprint_of
from .design._store import file

Native = TypeVar("Native")


def checked(d: object) -> Design:
    blueprint_of(d)
    assert isinstance(d, Design)
    return d


def real(name: str, value: float) -> float:
    """C++ checks the range, and names it."""
    return value if isinstance(value, float) else number(name, value, -math.inf, math.inf)


def text(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be a string, not {value!r:.60}")
    return value


def center_freqs_of(values: Iterable[float]) -> list[float]:
    centres = [
        real("each of center_freqs", value)
        for value in listed("center_freqs", values, MAX_CHANNELS)
    ]
    if not centres:
        raise ValueError(f"center_freqs must list 1 to {MAX_CHANNELS} channels, not 0")
    return centres


class Lowering(Generic[Native]):
    """Gives each design's file to `parse`, once."""

    def __init__(self, parse: Callable[[str], Native]):
        self._parse = parse
        self._parsed: WeakKeyDictionary[Blueprint, Native] = WeakKeyDictionary()

    def __call__(self, d: Design) -> Native:
        blueprint = blueprint_of(d)
        if blueprint not in self._parsed:
            self._parsed[blueprint] = self._parse(file.dumps(blueprint))
        return self._parsed[blueprint]
