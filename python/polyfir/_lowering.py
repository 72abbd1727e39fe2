# SPDX-License-Identifier: GPL-3.0-or-later
"""Handing a design to C++."""

from collections.abc import Callable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from .design import Design
from .design._blueprint import Blueprint
from .design._design import blueprint_of
from .design._store import file

Native = TypeVar("Native")


def checked(d: object) -> Design:
    blueprint_of(d)
    assert isinstance(d, Design)
    return d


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
