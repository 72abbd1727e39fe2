# SPDX-License-Identifier: GPL-3.0-or-later
"""Finished designs, kept in memory and in the user's cache folder.

An entry is a checksum, the design's verified figures and its design file. Whatever is wrong
with one, or with the folder, is only a miss.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import astuple
from functools import lru_cache
from pathlib import Path

import numpy
import scipy

from .._blueprint import Blueprint
from .._spec.verification import Check
from . import file
from .disk import read_text, replacing

MOST_IN_MEMORY = 64
MOST_ON_DISK = 2000

_memory: dict[str, Blueprint] = {}


def folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gr-polyfir")


@lru_cache
def _installation() -> str:
    """Changes with anything that could change a design."""
    digest = hashlib.sha256(f"{numpy.__version__} {scipy.__version__}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _digest(*parts: str) -> str:
    return hashlib.sha256("\n".join((_installation(), *parts)).encode()).hexdigest()


def to_entry(request: str, design: Blueprint) -> str:
    """One line."""
    body = json.dumps([astuple(check) for check in design.checks]) + "\t" + file.dumps(design)
    return f"{_digest(request, body)}\t{body}"


def from_entry(request: str, entry: str) -> Blueprint:
    checksum, body = entry.split("\t", 1)
    if checksum != _digest(request, body):
        raise ValueError("the entry is damaged, or from another installation")
    checks, text = body.split("\t", 1)
    design = file.loads(text).verified_as(tuple(Check(*each) for each in json.loads(checks)))
    return _remember(request, design)


def _remember(request: str, design: Blueprint) -> Blueprint:
    _memory[request] = design
    for oldest in list(_memory)[:-MOST_IN_MEMORY]:
        _memory.pop(oldest, None)
    return design


def forget() -> None:
    """What is in memory, as at a second start."""
    _memory.clear()


def find(request: str) -> Blueprint | None:
    if design := _memory.get(request):
        return design
    with suppress(OSError, ValueError, RuntimeError):  # The last, for a user with no home.
        return from_entry(request, read_text(folder() / f"{_digest(request)}.entry"))
    return None


def keep(request: str, design: Blueprint) -> None:
    _remember(request, design)
    with suppress(OSError, RuntimeError):
        folder().mkdir(parents=True, exist_ok=True)
        with replacing(folder() / f"{_digest(request)}.entry", durable=False) as temporary:
            temporary.write_text(to_entry(request, design))
        entries = list(folder().glob("*.entry"))
        if len(entries) > MOST_ON_DISK:
            for entry in sorted(entries, key=os.path.getmtime)[: len(entries) // 2]:
                entry.unlink()
